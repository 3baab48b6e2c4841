import { CanError, type FieldPath } from "../../base/errors";

/** What is wrong with one object of a description. */
export interface Fault {
  /** The property at fault, unless it is the whole object. */
  property?: string;
  /** It follows the property's name, or its label in a dialog. */
  cause: string;
  /** All of it, for someone who writes JSON. */
  text: string;
}

/** Where that object stands. */
export interface Place {
  /** As in `Message "Motion", signal "Speed"`. */
  title: string;
  path: FieldPath;
}

export function faultOf(property: string, cause: string, text = `${property} ${cause}`): Fault {
  return { property, cause, text };
}

export function invalidDescription({ title, path }: Place, { property, cause, text }: Fault): CanError {
  const field = property === undefined ? path : [...path, property];
  return new CanError("CAN_INVALID_DESCRIPTION", `${title}: ${text}`, { field, cause });
}
