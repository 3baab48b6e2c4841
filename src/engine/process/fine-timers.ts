import { CanError, toError } from "../../base/errors";
import { loadKoffi } from "../../bus/koffi";

const TICK_MS = 1;
const PROCESS_POWER_THROTTLING = 4;
/** A `PROCESS_POWER_THROTTLING_STATE` of version 1, which turns `IGNORE_TIMER_RESOLUTION` off. */
const HONOUR_TIMER_RESOLUTION = Buffer.from(Uint32Array.of(1, 4, 0).buffer);
const THIS_PROCESS = -1;

function askForTick(): void {
  const winmm = loadKoffi().load("winmm.dll");
  const refusal: unknown = winmm.func("uint32_t __stdcall timeBeginPeriod(uint32_t)")(TICK_MS);
  if (refusal !== 0) throw new Error(`Windows refused a finer tick (error ${String(refusal)}).`);
}

/** Windows 11 may ignore the request of a process that shows no window. Earlier versions refuse this call. */
function keepTickWithoutWindow(): void {
  const kernel = loadKoffi().load("kernel32.dll");
  const set = kernel.func("int __stdcall SetProcessInformation(intptr_t, int, const void *, uint32_t)");
  set(THIS_PROCESS, PROCESS_POWER_THROTTLING, HONOUR_TIMER_RESOLUTION, HONOUR_TIMER_RESOLUTION.length);
}

/** Has this process's timers tick every millisecond, as they do on other systems. Gives a warning if they will not. */
export function requestFineTimers(): CanError | undefined {
  if (process.platform !== "win32") return undefined;
  try {
    askForTick();
    keepTickWithoutWindow();
    return undefined;
  } catch (thrown) {
    const effect =
      "Windows may run this bus's timers only every 15.6 ms, so fast cyclic messages lose cycles";
    return new CanError("CAN_DRIVER_MISSING", `${effect}. ${toError(thrown).message}`);
  }
}
