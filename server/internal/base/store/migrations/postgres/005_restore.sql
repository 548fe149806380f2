-- The SQLite migration explains the column.

-- +goose Up
ALTER TABLE shops ADD COLUMN change_gaps TEXT COLLATE "C";
