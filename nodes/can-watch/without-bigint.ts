/** The MQTT and JSON nodes throw on a bigint. */
export function withoutBigint<Result extends object>(result: Result): Result {
  return "value" in result && typeof result.value === "bigint"
    ? { ...result, value: String(result.value) }
    : result;
}
