import type { Json } from '@rouse/core';

/** What an expression gives. Undefined is a missing key. */
export type Value = Json | undefined;

export type Operand =
  | { kind: 'literal'; value: Json }
  | { kind: 'function'; name: string }
  /** `.a.b`, `$x.a` or `(pipeline).a`; with an empty path, the base itself. */
  | { kind: 'path'; base: 'dot' | { variable: string } | Pipeline; path: string[] };

export interface Pipeline {
  line: number;
  /** `$a, $b :=`; with `assigns`, `$a =`. */
  variables: string[];
  assigns: boolean;
  /** Each is an operand and its arguments. */
  commands: Operand[][];
}

export interface Branch {
  kind: 'if' | 'with' | 'range';
  pipeline: Pipeline;
  body: Node[];
  otherwise: Node[];
}

export type Node =
  | { kind: 'text'; text: string }
  | { kind: 'action'; pipeline: Pipeline }
  | Branch
  | { kind: 'break' | 'continue' }
  | { kind: 'template'; line: number; name: string; pipeline?: Pipeline };

export interface Tree {
  main: Node[];
  defined: Map<string, Node[]>;
}
