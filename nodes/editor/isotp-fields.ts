import { hex } from "../../src/frame/frame";
import { isFunctional, partnerOf, toCanId } from "../../src/protocols/isotp/ids";
import { t, valueOf } from "./dom";
import {
  field,
  isBlank,
  LIMIT_DEFAULTS,
  optionalNumber,
  showDefaults,
  showRowsByChoice,
  validator,
} from "./form";

export interface IsoTpProperties {
  bus: string;
  txId?: string | number;
  rxId?: string | number;
  addressing?: string;
  txAddress?: string | number;
  rxAddress?: string | number;
}

const HEX_SETTINGS = ["txId", "rxId", "functionalId", "txAddress", "rxAddress", "padding"];

export function idProblem(value: unknown): string | undefined {
  return isBlank(value) || toCanId(value) ? undefined : t("invalid.id");
}

function byteProblem(value: unknown): string | undefined {
  return isBlank(value) || (toCanId(value)?.id ?? Infinity) <= 0xff ? undefined : t("invalid.byte");
}

/** While the dialog is open, its fields count and not what is stored. */
function current(node: object, name: string): unknown {
  const isOpen = $(`#${NODE_TYPE}-form`).data("node") === node;
  return isOpen ? valueOf(field(name)) : Reflect.get(node, name);
}

function addressByte(...needs: string[]): (this: object, value: unknown) => boolean {
  return validator(function (this: object, value) {
    const isMissing = (value ?? "") === "" && needs.includes(String(current(this, "addressing")));
    return isMissing ? t("invalid.required") : byteProblem(value);
  });
}

/** The id of the other direction, as far as a standard gives it. */
function usualRxId(txId: unknown): string | undefined {
  const id = toCanId(txId);
  const partner = id && partnerOf(id);
  if (id && isFunctional(id)) return t("allEcus");
  return partner && hex(partner.id, partner.ext ? 8 : 3);
}

export function isoTpDefaults(txId: string): object {
  return {
    txId: {
      value: txId,
      validate: validator((value) => (value === "" ? t("invalid.required") : idProblem(value))),
    },
    rxId: {
      value: "",
      validate: validator(function (this: object, value) {
        const txId = current(this, "txId");
        const isMissing = (value ?? "") === "" && !isBlank(txId) && !usualRxId(txId);
        return isMissing ? t("invalid.required") : idProblem(value);
      }),
    },
    addressing: { value: "normal" },
    txAddress: { value: "", validate: addressByte("extended", "mixed") },
    rxAddress: { value: "", validate: addressByte("extended") },
    padding: {
      value: "",
      validate: validator((value) => (value === "none" ? undefined : byteProblem(value))),
    },
    blockSize: { value: "", validate: optionalNumber(0, 255) },
    stMin: { value: "", validate: optionalNumber(0, 127) },
    fd: { value: false },
    frameSize: { value: "", validate: optionalNumber(8, 64) },
    brs: { value: false },
    ...LIMIT_DEFAULTS,
  };
}

export function prepareIsoTpFields(node: IsoTpProperties): void {
  $(`#${NODE_TYPE}-form`).data("node", node);
  const hasAddressByte = (node.txAddress ?? "") !== "";
  showDefaults(node, field, hasAddressByte ? { addressing: "extended" } : {});
  // Hand-written flows may have numbers, which would be saved as text and then read as hex.
  for (const name of HEX_SETTINGS) {
    const value: unknown = Reflect.get(node, name);
    if (typeof value === "number") field(name).val(hex(value, 2));
  }
  if (hasAddressByte && node.addressing === undefined && node.rxAddress === undefined)
    field("rxAddress").val(valueOf(field("txAddress")));
  showRowsByChoice();
  const showUsual = (): void => {
    field("rxId")
      .attr("placeholder", usualRxId(valueOf(field("txId"))) ?? "")
      .trigger("change");
  };
  field("txId").on("input", showUsual);
  field("addressing").on("change", () => field("txAddress").add(field("rxAddress")).trigger("change"));
  showUsual();
}

export function idLabel(id: string | number | undefined): string {
  return typeof id === "number" ? hex(id, 3) : (id ?? "");
}
