import { arxmlFormat } from "./arxml/arxml";
import type { DatabaseFormat } from "./format";
import { jsonFormat } from "./json";
import { kcdFormat } from "./kcd";
import { symFormat } from "./sym/sym";

/** They are tried in this order. What none of them recognises is taken for a DBC. */
export const DATABASE_FORMATS: readonly DatabaseFormat[] = [kcdFormat, arxmlFormat, symFormat, jsonFormat];
