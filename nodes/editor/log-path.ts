import { t } from "./dom";
import { field, validator } from "./form";

export interface PathProperties {
  file?: string;
  allowFilename?: boolean;
  folder?: string;
}

/** Needed when `allowFilename` is as given. While the dialog is open, that is its check box. */
function neededWhen(allowsFilename: boolean): (this: PathProperties, value: unknown) => boolean {
  return validator(function (this: PathProperties, value) {
    const box = field("allowFilename");
    const allows = box.length > 0 ? box.prop("checked") === true : this.allowFilename === true;
    return allows === allowsFilename && !value ? t("invalid.required") : undefined;
  });
}

export const PATH_DEFAULTS = {
  file: { value: "", validate: neededWhen(false) },
  allowFilename: { value: false },
  folder: { value: "", validate: neededWhen(true) },
};

export function validatePathsTogether(): void {
  field("allowFilename").on("input", () => field("file").add(field("folder")).trigger("change"));
}
