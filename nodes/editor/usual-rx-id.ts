import { hex } from "../../src/frame/frame";
import { isFunctional, partnerOf, toCanId } from "../../src/protocols/isotp/ids";
import { t, valueOf } from "./dom";
import { field } from "./form";

function usualRxId(txId: string): string {
  const id = toCanId(txId);
  const partner = id && partnerOf(id);
  if (id && isFunctional(id)) return t("allEcus");
  return partner ? hex(partner.id, partner.ext ? 8 : 3) : "";
}

/** Shows in ISO-TP's empty field "Receive on" which id a standard gives it. */
export function showUsualRxId(txIdIfEmpty = ""): void {
  const txId = field("txId");
  const show = (): void => void field("rxId").attr("placeholder", usualRxId(valueOf(txId) || txIdIfEmpty));
  txId.on("input", show);
  show();
}
