import { CanError } from "../../src/base/errors";

export function listenOnly(): CanError {
  return new CanError("CAN_LISTEN_ONLY", "The bus is set to listen only, so nothing is sent or requested");
}
