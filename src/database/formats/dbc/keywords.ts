/** Statements that are standard but say nothing about frames or signals. */
const PASSED_OVER: readonly string[] = [
  "NS_DESC_",
  "CAT_DEF_",
  "CAT_",
  "FILTER",
  "EV_",
  "EV_DATA_",
  "ENVVAR_DATA_",
  "SGTYPE_",
  "SGTYPE_VAL_",
  "BA_DEF_SGTYPE_",
  "BA_SGTYPE_",
  "SIG_TYPE_REF_",
  "SIG_GROUP_",
  "SIGTYPE_VALTYPE_",
  "BA_DEF_REL_",
  "BA_REL_",
  "BA_DEF_DEF_REL_",
  "BU_SG_REL_",
  "BU_EV_REL_",
  "BU_BO_REL_",
];

const UNDERSTOOD = [
  "VERSION",
  "NS_",
  "BS_",
  "BU_",
  "BO_",
  "SG_",
  "BO_TX_BU_",
  "CM_",
  "VAL_",
  "VAL_TABLE_",
  "SIG_VALTYPE_",
  "SG_MUL_VAL_",
  "BA_DEF_",
  "BA_DEF_DEF_",
  "BA_",
] as const;

export const KEYWORDS: ReadonlySet<string> = new Set([...UNDERSTOOD, ...PASSED_OVER]);

/** Keywords that also stand inside other statements, to name the kind of thing that is meant. */
export const TARGET_KEYWORDS: ReadonlySet<string> = new Set([
  "BU_",
  "BO_",
  "SG_",
  "EV_",
  "SGTYPE_",
  "BU_SG_REL_",
  "BU_EV_REL_",
  "BU_BO_REL_",
]);

// All repeats are bounded, so that a search takes linear time on any text.
const GAP = String.raw`[ \t]{0,256}`;
const NAME = String.raw`[ \t]{1,256}[^\s:"]{1,256}`;

/** The start of a message or signal, which can be told from a reference to one by its colon. */
export const DEFINITION = String.raw`(?:BO_${NAME}${NAME}${GAP}:|SG_${NAME}(?:${NAME})?${GAP}:)`;

/** The character before something that looks like the start of a statement. */
export const BEFORE_STATEMENT = String.raw`[\n;](?=${GAP}(?:${[...KEYWORDS].join("|")})[\s:"])|[ \t](?=${DEFINITION})`;
