export interface Ref {
  merchantId: string;
  id: string;
}

/** Strips a whole record down to what may enter a workflow's history. */
export function refOf({ merchantId, id }: Ref): Ref {
  return { merchantId, id };
}

export function isOurId(id: string): boolean {
  return /^[a-z]+_[0-9a-z]{26}$/.test(id);
}
