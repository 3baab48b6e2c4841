/** For `npm run test:unit`: a tenth of the random cases, and none of other projects' files. */
process.env.CAN_FUZZ_SCALE ??= "0.1";
delete process.env.CAN_CORPUS;
