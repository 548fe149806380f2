-- What an owner has said of the columns of the shop's own sheets.

-- +goose Up
ALTER TABLE shops ADD COLUMN sheet_columns TEXT; -- a JSON object
