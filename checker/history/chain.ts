/** A member's place in a chain. Links that are taken out go back in O(1), if that is done in reverse order. */
export class Link<T> {
  previous: Link<T> = this;
  next: Link<T> = this;

  /** Only the link that stands for the chain itself has no value. */
  constructor(readonly value?: T) {}

  takeOut(): void {
    this.previous.next = this.next;
    this.next.previous = this.previous;
  }

  putBack(): void {
    this.previous.next = this.next.previous = this;
  }
}

/** A doubly linked list for backtracking searches. */
export class Chain<T> extends Link<T> {
  append(value: T): Link<T> {
    const link = new Link(value);
    link.previous = this.previous;
    link.next = this;
    link.putBack();
    return link;
  }

  get first(): T | undefined {
    return this.next.value;
  }

  firstOtherThan(value: T): T | undefined {
    return this.first === value ? this.next.next.value : this.first;
  }
}
