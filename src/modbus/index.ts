export { buildPdu, parsePdu, type Pdu } from "./codec";
export { type Adu, createSplitter, frameRtu, frameTcp } from "./framing";
export { isValid, pack, type PduKind, type RawPdu, unpack } from "./pdu";
export {
  calculateDataSize,
  minimumDataSize,
  readPdu,
  registerDataSizeCalculator,
  type SizeCalculator,
  writePdu,
} from "./sizes";
