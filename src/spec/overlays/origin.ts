import type { Key, SourceLocation } from '../../core/settings/source-location.js';

/** Where a value of an overlaid file was written. Only members that have moved are listed. */
export class Origin {
  readonly #members = new Map<string, Origin>();

  constructor(
    readonly where: SourceLocation,
    /** The location stands for all that is inside too, as an action's `copy` does. */
    private readonly isWhole = false,
  ) {}

  at(key: Key): Origin {
    const known = this.#members.get(String(key));
    return known ?? new Origin(this.isWhole ? this.where : this.where.at(key), this.isWhole);
  }

  /** The member's origin, listed so that changes to it are kept. */
  listed(key: Key): Origin {
    return this.set(key, this.at(key));
  }

  set(key: Key, origin: Origin): Origin {
    this.#members.set(String(key), origin);
    return origin;
  }

  /** After items have left a list: `kept` holds the former index of each that stays. */
  keep(kept: readonly number[]): void {
    const origins = kept.map((index) => this.at(index));
    this.#members.clear();
    for (const [index, origin] of origins.entries()) this.set(index, origin);
  }

  clone(): Origin {
    const clone = new Origin(this.where, this.isWhole);
    for (const [key, member] of this.#members) clone.set(key, member.clone());
    return clone;
  }
}
