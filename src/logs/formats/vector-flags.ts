/** The flags of an FD record, in ASC and in BLF. */
export const FLAGS = { remote: 0x10, fd: 0x1000, brs: 0x2000, esi: 0x4000 };
