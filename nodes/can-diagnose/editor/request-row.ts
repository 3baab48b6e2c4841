import { hex } from "../../../src/frame/frame";
import { PIDS } from "../../../src/protocols/diagnostics/pids";
import { changesEcu, type Field, type Service, SERVICES } from "../../../src/protocols/diagnostics/services";
import { element, fillSelect, option, t, valueOf } from "../../editor/dom";

/** As it is stored. What the form has no field for stays as it is. */
export type Request = Record<string, unknown>;

const FIRST_UDS_SERVICE = 0x10;

/** Hand-written flows may give a request as a name, as hex text or as bytes. */
export function asRequest(stored: unknown): Request {
  if (typeof stored === "string" && /[g-wyz]/i.test(stored)) return { service: stored };
  if (Array.isArray(stored))
    return { service: "raw", data: stored.map((byte) => hex(Number(byte), 2)).join(" ") };
  if (typeof stored !== "object") return { service: "raw", data: stored };
  const request: Request = { ...stored };
  if (request.service === undefined && request.mode === undefined)
    request.service = "did" in request ? "readData" : "currentData";
  return request;
}

function serviceOf({ service }: Request): Service | undefined {
  return SERVICES.find(({ name }) => name === service);
}

function textOf(value: unknown, size = 1): string {
  if (Array.isArray(value)) return value.map((item) => textOf(item, size)).join(" ");
  if (typeof value === "number") return hex(value, size * 2);
  return typeof value === "string" ? value : "";
}

function groupOf({ name, head: [code, subFunction] }: Service): string {
  if (code === undefined) return "other";
  if (changesEcu(code, subFunction) || name === "sessionControl") return "changing";
  return code < FIRST_UDS_SERVICE ? "obd" : "uds";
}

export function titleOf(request: Request): string {
  const isNamed = typeof request.pid === "string" && /[g-z]/i.test(request.pid);
  return textOf(isNamed ? request.pid : (request.did ?? request.service), request.did === undefined ? 1 : 2);
}

function choiceText(name: string, value: number, field: Field): string {
  const pid = field.most === undefined ? undefined : PIDS.get(value);
  return pid
    ? `${pid.title}${pid.scale?.unit ? `, ${pid.scale.unit}` : ""} (${hex(value, 2)})`
    : t(`choices.${name}`);
}

function fieldInput(request: Request, field: Field): JQuery {
  const { name, size, choices, usual } = field;
  const stored = textOf(request[name], size);
  const title = t(`fields.${name}`);
  const texts = Object.entries(choices ?? {}).map(
    ([each, value]) => [each, choiceText(each, value, field)] as const,
  );
  if (field.most !== undefined) texts.sort((a, b) => a[1].localeCompare(b[1]));
  const input =
    texts.length > 1
      ? fillSelect(element("select"), [["", t("requests.choose", { field: title })], ...texts], stored)
      : element("input")
          .attr({ type: "text", placeholder: usual === undefined ? title : `${title}: ${hex(usual)}` })
          .val(stored);
  input.attr({ title, "aria-label": title, "data-field": name });
  return input.on("input", () => (request[name] = valueOf(input).trim()));
}

function serviceSelect(chosen: string): JQuery {
  const groups = ["obd", "uds", "changing", "other"].map((group) => {
    const options = SERVICES.filter((each) => groupOf(each) === group).map(({ name }) =>
      option(name, t(`services.${name}`)),
    );
    return element("optgroup", "", ...options).attr("label", t(`groups.${group}`));
  });
  const isKnown = SERVICES.some(({ name }) => name === chosen);
  return element("select", "can-service", ...groups, isKnown ? undefined : option(chosen, chosen)).val(
    chosen,
  );
}

/** The row changes `request` as the user types. */
export function requestRow(request: Request): JQuery {
  const select = serviceSelect(textOf(request.service ?? request.mode));
  const fields = element("div", "can-request-fields");
  const show = (): void => {
    fields.empty().append((serviceOf(request)?.fields ?? []).map((field) => fieldInput(request, field)));
  };
  select.attr("aria-label", t("fields.service")).on("input", () => {
    for (const key of Object.keys(request)) Reflect.deleteProperty(request, key);
    request.service = valueOf(select);
    show();
  });
  show();
  return element("div", "can-request", select, fields);
}
