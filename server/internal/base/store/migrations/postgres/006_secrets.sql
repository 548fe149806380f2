-- Each secret in a column of its own, so that it can be encrypted or dropped and the rest stays.
-- Package store explains it.

-- +goose Up
-- A hub of format 1 may still be running. It names these columns whenever it signs, stores a secret or
-- checks a channel's, so it now fails where it would sign with ciphertext or take a secret for empty.
ALTER TABLE connections RENAME COLUMN old_secret_until TO overlap_until;
ALTER TABLE channels RENAME COLUMN settings TO plain_settings;

-- secrets is a JSON object. It is NULL while the channel is off.
ALTER TABLE channels ADD COLUMN secrets TEXT COLLATE "C";
UPDATE channels SET
  secrets = json_build_object(
    'secret', plain_settings::jsonb ->> 'secret',
    'legacy_api_key', plain_settings::jsonb ->> 'legacy_api_key'
  )::text,
  plain_settings = (plain_settings::jsonb - 'secret' - 'legacy_api_key')::text
WHERE plain_settings IS NOT NULL;

-- header_names is a JSON array of the keys of headers, in order.
ALTER TABLE subscriptions ADD COLUMN header_names TEXT COLLATE "C";
UPDATE subscriptions SET header_names = (
  SELECT json_agg(key ORDER BY key COLLATE "C")::text FROM json_each(headers::json)
) WHERE headers IS NOT NULL;
