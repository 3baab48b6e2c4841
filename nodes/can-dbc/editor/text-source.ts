import { encodingOf } from "../../../src/base/encoding";
import { element, t, valueOf } from "../../editor/dom";

/** Above this, a text box makes the dialog slow, so it stays closed until asked for. */
const LONGEST_SHOWN_TEXT = 100_000;
/** The rest of the flow must fit a deploy too. */
const SHARE_OF_LIMIT = 0.95;

function requestLimit(): number {
  return Number(Reflect.get(RED.settings, "canDbcRequestLimit")) * SHARE_OF_LIMIT;
}

export function fitsRequest(text: string): boolean {
  return text.length < requestLimit() / 6 || !(new Blob([JSON.stringify(text)]).size > requestLimit());
}

function isUtf8(bytes: Uint8Array): boolean {
  try {
    new TextDecoder("utf-8", { fatal: true }).decode(bytes);
    return true;
  } catch {
    return false;
  }
}

interface Listener {
  encoding(): string;
  onChange(): void;
}

/** The database as text in the flow: typed, pasted, or read from a file that is chosen or dropped. */
export class TextSource {
  private readonly box = $("#can-text");
  private readonly problem = element("div", "can-error")
    .attr("id", "can-upload-problem")
    .insertBefore(this.box);
  private upload: Uint8Array | undefined;
  private isEdited = false;

  constructor(
    public text: string,
    public fileName: string,
    private readonly listener: Listener,
  ) {
    const picker = $<HTMLInputElement>("#can-file-picker");
    $("#can-choose-file").on("click", () => picker.trigger("click"));
    picker.on("change", () => {
      void this.read(picker[0]?.files?.[0]).then(() => picker.val(""));
    });
    $("#can-show-text").on("click", () => {
      this.show(true);
    });
    this.box.on("input", () => {
      this.text = valueOf(this.box);
      this.upload = undefined;
      this.isEdited = true;
      this.problem.empty();
      if (this.text === "") this.fileName = "";
      listener.onChange();
    });
    this.show();
  }

  /** A new version of an uploaded file counts as the same file. */
  get identity(): string {
    return this.isEdited || this.fileName === "" ? this.text : this.fileName;
  }

  async read(file: File | undefined): Promise<void> {
    if (!file) return;
    // Twice, because UTF-16 halves.
    if (file.size > requestLimit() * 2) this.problem.text(t("server.tooLarge"));
    else this.take(new Uint8Array(await file.arrayBuffer()), file.name);
  }

  /** Reads the uploaded bytes again, with the encoding as it is now. */
  decodeAgain(): void {
    if (this.upload) this.take(this.upload, this.fileName);
  }

  private take(bytes: Uint8Array, fileName: string): void {
    const encoding = encodingOf(bytes, this.listener.encoding(), isUtf8);
    let text: string;
    try {
      text = new TextDecoder(encoding).decode(bytes).replace(/\r\n?/g, "\n");
    } catch {
      this.problem.text(t("unknownEncoding", { encoding }));
      return;
    }
    if (text.trim() === "") {
      this.problem.text(t("emptyFile", { fileName }));
      return;
    }
    if (!fitsRequest(text)) {
      this.problem.text(t("server.tooLarge"));
      return;
    }
    this.text = text;
    this.fileName = fileName;
    this.upload = bytes;
    this.isEdited = false;
    this.problem.empty();
    this.show();
    this.listener.onChange();
  }

  private show(isOpen = this.text.length <= LONGEST_SHOWN_TEXT && this.fileName === ""): void {
    this.box.val(isOpen ? this.text : "").toggle(isOpen);
    $("#can-show-text").toggle(!isOpen);
    const size = `${Math.ceil(this.text.length / 1000)} kB`;
    $("#can-file-name").text(
      isOpen && !this.fileName ? t("drop") : [this.fileName, size].filter(Boolean).join(", "),
    );
  }
}
