-- The stretches of a shop's log that restoring a backup has skipped. Package change explains them.

-- +goose Up
ALTER TABLE shops ADD COLUMN change_gaps TEXT; -- a JSON array
