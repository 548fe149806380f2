-- The SQLite migration explains the columns.

-- +goose Up
ALTER TABLE products ADD COLUMN variant_group TEXT COLLATE "C";
CREATE INDEX products_by_variant_group ON products (shop_id, variant_group, id) WHERE variant_group IS NOT NULL;

ALTER TABLE products ADD COLUMN allow_backorder BOOLEAN NOT NULL DEFAULT FALSE;

ALTER TABLE products ADD COLUMN discount_starts_at BIGINT;
ALTER TABLE products ADD COLUMN discount_ends_at BIGINT;
ALTER TABLE products ADD COLUMN discount_turns_at BIGINT;
CREATE INDEX products_by_turn ON products (discount_turns_at) WHERE discount_turns_at IS NOT NULL;

CREATE INDEX categories_by_arabic_name ON categories (shop_id, parent_id, name_ar) WHERE name_ar IS NOT NULL;
