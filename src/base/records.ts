/** True for `{ … }` from any realm (Function nodes have their own), false for arrays, buffers and maps. */
export function isRecord(value: unknown): value is Record<string, unknown> {
  return Object.prototype.toString.call(value) === "[object Object]";
}

/** Assignment that keeps a key such as `__proto__` as data. */
export function setOwn<Value>(target: Record<string, Value>, key: string, value: Value): void {
  if (key in Object.prototype) {
    Object.defineProperty(target, key, { value, enumerable: true, writable: true, configurable: true });
  } else {
    target[key] = value;
  }
}

/** Look-up that does not mistake a key such as `constructor` for an entry. */
export function getOwn<Value>(source: Record<string, Value> | undefined, key: string): Value | undefined {
  return source !== undefined && Object.hasOwn(source, key) ? source[key] : undefined;
}

/** The entries with these keys, where there are any. */
export function pick<Value>(source: Record<string, Value>, keys: readonly string[]): Record<string, Value> {
  const picked: Record<string, Value> = {};
  for (const key of keys) {
    const value = getOwn(source, key);
    if (value !== undefined) setOwn(picked, key, value);
  }
  return picked;
}

/** Adds to the list under the key, beginning one if need be. */
export function addTo<Key, Item>(lists: Map<Key, Item[]>, key: Key, item: Item): void {
  const list = lists.get(key);
  if (list) list.push(item);
  else lists.set(key, [item]);
}

/** Whether it is values by name. A Buffer that went through JSON is one value, though it is an object. */
export function isValueMap(payload: unknown): payload is Record<string, unknown> {
  return isRecord(payload) && !(payload.type === "Buffer" && Array.isArray(payload.data));
}

/** The engine's one copy of the text as a property key. With any other copy, every access takes a slow path. */
export function asKey(name: string): string {
  return Object.keys({ [name]: true })[0] ?? name;
}
