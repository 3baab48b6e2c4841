import { hex } from "../../frame/frame";

/** By the first of a run of codes. */
const RUNS: Record<number, string> = {
  0x10: "GeneralReject ServiceNotSupported SubFunctionNotSupported IncorrectMessageLengthOrInvalidFormat ResponseTooLong",
  0x21: "BusyRepeatRequest ConditionsNotCorrect",
  0x24: "RequestSequenceError NoResponseFromSubnetComponent FailurePreventsExecutionOfRequestedAction",
  0x31: "RequestOutOfRange",
  0x33: "SecurityAccessDenied AuthenticationRequired InvalidKey ExceedNumberOfAttempts RequiredTimeDelayNotExpired",
  0x70: "UploadDownloadNotAccepted TransferDataSuspended GeneralProgrammingFailure WrongBlockSequenceCounter",
  0x78: "RequestCorrectlyReceived_ResponsePending",
  0x7e: "SubFunctionNotSupportedInActiveSession ServiceNotSupportedInActiveSession",
  0x81: "RpmTooHigh RpmTooLow EngineIsRunning EngineIsNotRunning EngineRunTimeTooLow TemperatureTooHigh TemperatureTooLow",
  0x88: "VehicleSpeedTooHigh VehicleSpeedTooLow ThrottlePedalTooHigh ThrottlePedalTooLow",
  0x8c: "TransmissionRangeNotInNeutral TransmissionRangeNotInGear",
  0x8f: "BrakeSwitchNotClosed ShifterLeverNotInPark TorqueConverterClutchLocked VoltageTooHigh VoltageTooLow",
  0x94: "ResourceTemporarilyNotAvailable",
};

const NAMES = new Map(
  Object.entries(RUNS).flatMap(([first, names]) =>
    names.split(" ").map((name, index) => [Number(first) + index, name] as const),
  ),
);

/** The name of a negative response code, and a sentence. */
export function describeRefusal(code: number): { code: number; name: string; text: string } {
  const name = NAMES.get(code) ?? `Code${hex(code, 2)}`;
  const words = NAMES.has(code)
    ? name.replace(/_?(?<!^)([A-Z])/g, " $1").toLowerCase()
    : "a reason of its own";
  return { code, name, text: `The ECU refused: ${words} (${hex(code, 2)})` };
}
