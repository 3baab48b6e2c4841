import { hex } from "../../../src/frame/frame";
import { PIDS } from "../../../src/protocols/diagnostics/pids";
import { changesEcu, type Field, type Service, SERVICES } from "../../../src/protocols/diagnostics/services";
import { element, fillSelect, option, t, valueOf } from "../../editor/dom";

/** As it is stored. What the form has no field for stays as it is. */
export type Request = Record<string, unknown>;

const FIRST_UDS_SERVICE = 0x10;
const HEX_TEXT = /^[0-9a-fx\s.:,]+$/i;
const DTC_TEXT = /^[PCBU][0-3][0-9A-F]{3}-[0-9A-F]{2}$/i;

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

function isChanging(request: Request): boolean {
  const service = serviceOf(request);
  const [first] = service?.fields ?? [];
  const given = first ? textOf(request[first.name]) : "";
  const bytes =
    first?.choices?.[given] ?? (given.match(/[0-9a-f]{2}/gi) ?? []).map((pair) => parseInt(pair, 16));
  const [code = 0, subFunction] = [service?.head ?? [], bytes].flat();
  return changesEcu(code, subFunction);
}

function isWrong(field: Field, value: unknown): boolean {
  const text = textOf(value, field.size).trim();
  if (text === "") return field.usual === undefined && !field.isOptional;
  const isNamed = text.split(/[\s,]+/).every((word) => field.choices?.[word] !== undefined);
  return !isNamed && !HEX_TEXT.test(text) && !DTC_TEXT.test(text);
}

export function problemOf(request: Request, isPolled: boolean): string | undefined {
  const wrong = serviceOf(request)?.fields.find((field) =>
    isWrong(field, request[field.name] ?? request[`${field.name}s`]),
  );
  if (wrong) return t("requests.wrong", { field: t(`fields.${wrong.name}`) });
  return isPolled && isChanging(request) ? t("requests.notPolled") : undefined;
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
  const check = (): void => void input.toggleClass("input-error", isWrong(field, request[name]));
  check();
  return input.attr({ title, "aria-label": title, "data-field": name }).on("input", () => {
    request[name] = valueOf(input).trim();
    check();
  });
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
