-- One order for every write, and stock as a figure less the sales that it cannot have known of.
-- Packages timeline and catalog explain both.

-- +goose Up
CREATE TABLE shop_clocks (
  shop_id INTEGER PRIMARY KEY,
  latest  INTEGER NOT NULL,
  -- The guard of the last file that replaced the catalog.
  replaced_at      INTEGER,
  replaced_arrived INTEGER,
  replaced_dated   INTEGER NOT NULL DEFAULT FALSE
) STRICT;

-- Each part of a product has a timeline.Guard: *_at, *_lead, *_arrived and *_dated.
ALTER TABLE products RENAME COLUMN content_fence TO content_arrived;
ALTER TABLE products RENAME COLUMN price_fence TO price_arrived;
ALTER TABLE products RENAME COLUMN stock_fence TO stock_arrived;
ALTER TABLE products ADD COLUMN discount_at INTEGER;
ALTER TABLE products ADD COLUMN discount_arrived INTEGER NOT NULL DEFAULT 0;
ALTER TABLE products ADD COLUMN content_lead INTEGER NOT NULL DEFAULT 0;
ALTER TABLE products ADD COLUMN content_dated INTEGER NOT NULL DEFAULT FALSE;
ALTER TABLE products ADD COLUMN price_lead INTEGER NOT NULL DEFAULT 0;
ALTER TABLE products ADD COLUMN price_dated INTEGER NOT NULL DEFAULT FALSE;
ALTER TABLE products ADD COLUMN discount_lead INTEGER NOT NULL DEFAULT 0;
ALTER TABLE products ADD COLUMN discount_dated INTEGER NOT NULL DEFAULT FALSE;
ALTER TABLE products ADD COLUMN stock_lead INTEGER NOT NULL DEFAULT 0;
ALTER TABLE products ADD COLUMN stock_dated INTEGER NOT NULL DEFAULT FALSE;
ALTER TABLE orders ADD COLUMN status_lead INTEGER NOT NULL DEFAULT 0;
ALTER TABLE hours ADD COLUMN hours_lead INTEGER NOT NULL DEFAULT 0;
ALTER TABLE hours ADD COLUMN open_lead INTEGER NOT NULL DEFAULT 0;
ALTER TABLE early_events RENAME COLUMN fence TO arrived;
CREATE INDEX early_events_by_age ON early_events (arrived);

-- stock_qty is what is for sale: stock_reported less stock_held, and at least 0.
ALTER TABLE products ADD COLUMN stock_reported INTEGER;
ALTER TABLE products ADD COLUMN stock_true_at INTEGER;
ALTER TABLE products ADD COLUMN stock_held INTEGER NOT NULL DEFAULT 0;
ALTER TABLE products ADD COLUMN stock_held_least INTEGER NOT NULL DEFAULT 0;

-- sent_at is in the year 9999 until the connector has taken the order, and so is known_at while it is on its way.
ALTER TABLE stock_holds DROP COLUMN fence;
ALTER TABLE stock_holds ADD COLUMN shop_id INTEGER NOT NULL DEFAULT 0;
ALTER TABLE stock_holds ADD COLUMN sold_at INTEGER NOT NULL DEFAULT 0;
ALTER TABLE stock_holds ADD COLUMN sent_at INTEGER NOT NULL DEFAULT 0;
ALTER TABLE stock_holds ADD COLUMN known_at INTEGER NOT NULL DEFAULT 0;
ALTER TABLE stock_holds ADD COLUMN cancelled INTEGER NOT NULL DEFAULT FALSE;
DROP INDEX stock_holds_by_product;
CREATE INDEX stock_holds_by_product ON stock_holds (product_id, known_at);
CREATE INDEX stock_holds_not_known ON stock_holds (shop_id) WHERE known_at = 253370764800000000;

-- Format 1 took a figure as the truth, so only the holds since the last one count.
DELETE FROM stock_holds WHERE NOT EXISTS (
  SELECT 1 FROM products p WHERE p.id = stock_holds.product_id AND p.stock_taken_since <= stock_holds.order_id
);
UPDATE stock_holds SET (shop_id, sold_at, known_at) = (
  SELECT o.shop_id, o.created_at, CASE WHEN o.external_order_id IS NULL AND EXISTS (
    SELECT 1 FROM deliveries d
    JOIN subscriptions s ON s.id = d.subscription_id
    JOIN connections c ON c.id = s.connection_id
    WHERE d.shop_id = o.shop_id AND d.subject = o.subject AND d.event_type = 'order.placed' AND d.status <> 'delivered'
      AND s.dialect = 'canonical' AND s.url IS NOT NULL AND c.secret IS NOT NULL
  ) THEN 253370764800000000 ELSE o.created_at END
  FROM orders o WHERE o.id = stock_holds.order_id
);
UPDATE stock_holds SET sent_at = known_at;
UPDATE products SET stock_held = (SELECT coalesce(sum(qty), 0) FROM stock_holds WHERE product_id = products.id)
WHERE stock_taken_since IS NOT NULL;
ALTER TABLE products DROP COLUMN stock_taken_since;

-- Format 1 ordered writes by the newest batch that was older. They arrived just after that batch.
UPDATE products SET
  stock_reported = stock_qty + stock_held,
  stock_held_least = stock_held,
  discount_at = price_at,
  content_arrived = coalesce((SELECT created_at + 1 FROM batches WHERE id <= content_arrived ORDER BY id DESC LIMIT 1), 0),
  price_arrived = coalesce((SELECT created_at + 1 FROM batches WHERE id <= price_arrived ORDER BY id DESC LIMIT 1), 0),
  discount_arrived = coalesce((SELECT created_at + 1 FROM batches WHERE id <= price_arrived ORDER BY id DESC LIMIT 1), 0),
  stock_arrived = coalesce((SELECT created_at + 1 FROM batches WHERE id <= stock_arrived ORDER BY id DESC LIMIT 1), 0);
UPDATE early_events SET
  arrived = coalesce((SELECT created_at + 1 FROM batches WHERE id <= arrived ORDER BY id DESC LIMIT 1), 0);
