import { saveReason, saveType } from '../../db/appeasements/catalog.ts';
import type { Db } from '../../db/client/connection.ts';

const DEFAULT_REASONS = {
  orderArrivedLate: 'Order Arrived Late',
  orderArrivedDamaged: 'Order Arrived Damaged',
  itemArrivedLate: 'Item Arrived Late',
  itemArrivedDamaged: 'Item Arrived Damaged',
  didNotLikeItem: 'Did Not Like Item',
  goodwillGesture: 'Goodwill Gesture',
  productComplaint: 'Product Complaint',
};

/** The type and the reasons that a new merchant starts with. */
export async function seedCatalog(db: Db, merchantId: string): Promise<void> {
  const en = {
    displayName: 'Order',
    description: 'Amends for something that went wrong with an order.',
  };
  await saveType(db, {
    merchantId,
    id: 'order',
    active: true,
    orderRequired: true,
    translations: { en },
  });
  for (const [id, readableDescription] of Object.entries(DEFAULT_REASONS)) {
    const translations = { en: { readableDescription } };
    await saveReason(db, {
      merchantId,
      kind: 'appeasementReason',
      id,
      active: true,
      description: id,
      translations,
    });
  }
}
