-- Imports that warn of harm, and can be taken back. Packages batch and catalog explain both.

-- +goose Up
-- These find 0042 from 42. Few codes start with a zero, so they are small.
CREATE INDEX products_by_padded_sku ON products (shop_id, ltrim(sku, '0')) WHERE substr(sku, 1, 1) = '0';
CREATE INDEX products_by_padded_barcode ON products (shop_id, ltrim(barcode, '0')) WHERE substr(barcode, 1, 1) = '0';

-- journaled says that undo_pages has all that it replaced. written_fields is a catalog.Fields.
ALTER TABLE batches ADD COLUMN journaled INTEGER NOT NULL DEFAULT FALSE;
ALTER TABLE batches ADD COLUMN written_fields INTEGER NOT NULL DEFAULT 0;
ALTER TABLE batches ADD COLUMN undo_id INTEGER; -- the batch that takes it back

-- When the catalog was last deleted.
ALTER TABLE shop_clocks ADD COLUMN deleted_arrived INTEGER;

-- What an import replaced, a few hundred products to a row.
CREATE TABLE undo_pages (
  id          INTEGER PRIMARY KEY,
  batch_id    INTEGER NOT NULL REFERENCES batches,
  of_products INTEGER NOT NULL, -- or else of categories, or of the shop's guard
  products    INTEGER NOT NULL,
  data        BLOB NOT NULL -- a catalog.undoPage
) STRICT;
CREATE INDEX undo_pages_by_batch ON undo_pages (batch_id, of_products, id);
