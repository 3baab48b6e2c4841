/** The handles of each family's channels 1 and 9. */
const FAMILIES = { USB: [0x51, 0x509], PCI: [0x41, 0x409], LAN: [0x801, 0x809] } as const;

/** By PEAK's names, such as PCAN_USBBUS1. */
export const HANDLES = new Map(
  Object.entries(FAMILIES).flatMap(([family, [first, ninth]]) =>
    Array.from({ length: 16 }, (_, index): [string, number] => [
      `PCAN_${family}BUS${index + 1}`,
      index < 8 ? first + index : ninth + index - 8,
    ]),
  ),
);

/** Reads "PCAN_USBBUS1", "usb1", "1" or the handle "0x51". */
export function handleOf(text: string): number | undefined {
  if (/^0x[\da-f]{2,3}$/i.test(text)) return [...HANDLES.values()].find((each) => each === Number(text));
  const [, family = "USB", number] =
    /^(?:(?:PCAN_)?(USB|PCI|LAN)(?:BUS)? ?)?(\d+)$/.exec(text.toUpperCase()) ?? [];
  return HANDLES.get(`PCAN_${family}BUS${number}`);
}
