/** The cases that are meant for one fault or variant. A fault must fail each, and a variant none. */
export interface Assignment {
  /** Case ids, in which `*` stands for anything. */
  cases: string[];
  /** The variant lacks what its cases need, and they must say `unsupported`. */
  isLack?: true;
  /** Part of `selftest --quick`. */
  quick?: true;
  /** Its traffic needs the whole processor, so no other testbed runs beside it. */
  alone?: true;
  /** A shipped topology with the reference switch. Default: `reference`. */
  topology?: string;
}

export type Assignments = Record<string, string[] | Assignment>;
