-- Imports that warn of harm, and can be taken back. Packages batch and catalog explain both.

-- +goose Up
-- These find 0042 from 42. Few codes start with a zero, so they are small.
CREATE INDEX products_by_padded_sku ON products (shop_id, ltrim(sku, '0')) WHERE substr(sku, 1, 1) = '0';
CREATE INDEX products_by_padded_barcode ON products (shop_id, ltrim(barcode, '0')) WHERE substr(barcode, 1, 1) = '0';
