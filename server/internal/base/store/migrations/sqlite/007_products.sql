-- Variants, backorders and dated sales.

-- +goose Up
-- For the filter: the group and its options are also in content.
ALTER TABLE products ADD COLUMN variant_group TEXT;
CREATE INDEX products_by_variant_group ON products (shop_id, variant_group, id) WHERE variant_group IS NOT NULL;

ALTER TABLE products ADD COLUMN allow_backorder INTEGER NOT NULL DEFAULT 0;

ALTER TABLE products ADD COLUMN discount_starts_at INTEGER;
ALTER TABLE products ADD COLUMN discount_ends_at INTEGER;
-- The first of those two that subscribers have yet to hear of.
ALTER TABLE products ADD COLUMN discount_turns_at INTEGER;
CREATE INDEX products_by_turn ON products (discount_turns_at) WHERE discount_turns_at IS NOT NULL;

-- For a sheet that names its categories in Arabic.
CREATE INDEX categories_by_arabic_name ON categories (shop_id, parent_id, name_ar) WHERE name_ar IS NOT NULL;
