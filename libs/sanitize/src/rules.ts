/** What sanitised text may still do. */
export interface Rules {
  /** Hosts that images may load from. `*.example.com` stands for its subdomains. */
  imageHosts: string[];
  /** Unset, the text is only kept from loading anything. */
  audience?: Audience;
}

/** Whom and what the text may reach. */
export interface Audience {
  /** Hosts that links may lead to. Unset means any. */
  linkHosts?: string[];
  /** The people on the item. A bot among them is not mentioned, since that would command it. */
  participants: string[];
  /** Users, teams and bots that may be mentioned in any case. */
  mentions: string[];
  /** The one item that a keyword may close. */
  ownItem?: Item;
  /** Whether a closing keyword takes effect even inside code. */
  closesFromCode?: boolean;
}

export interface Item {
  /** Such as `acme/shop`. */
  repository: string;
  number: number;
  /** Whether the text is posted in that repository, so that a bare `#7` names this item. */
  isLocal: boolean;
}
