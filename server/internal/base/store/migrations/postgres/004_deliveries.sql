-- Headers, waking after an outage, expiry, and the places at which long work has stopped.
-- Packages outbox and change explain them.

-- +goose Up
-- The first change that not every subscriber has been given, and the last subscription that has it.
ALTER TABLE shops ADD COLUMN fan_out_sequence BIGINT;
ALTER TABLE shops ADD COLUMN fan_out_subscription BIGINT;
CREATE INDEX shops_fanning_out ON shops (id) WHERE fan_out_sequence IS NOT NULL;

-- headers is a JSON object, and its values are secrets.
ALTER TABLE subscriptions ADD COLUMN headers TEXT COLLATE "C";
ALTER TABLE subscriptions ADD COLUMN expired_deliveries BIGINT NOT NULL DEFAULT 0;
-- While its queue is being reset: the last delivery that has been.
ALTER TABLE subscriptions ADD COLUMN reset_after BIGINT;
CREATE INDEX subscriptions_resetting ON subscriptions (shop_id) WHERE reset_after IS NOT NULL;
-- What was queued before deliveries could expire counts its time from upgraded_at.
ALTER TABLE subscriptions ADD COLUMN upgraded_at BIGINT NOT NULL DEFAULT 0;
UPDATE subscriptions SET upgraded_at = CAST(extract(epoch FROM now()) AS BIGINT) * 1000000;

-- wake_at is when a success may first cut its backoff short. Once one has, woken_from is when it was due.
ALTER TABLE deliveries ADD COLUMN wake_at BIGINT;
ALTER TABLE deliveries ADD COLUMN woken_from BIGINT;
UPDATE deliveries SET wake_at = created_at WHERE status = 'pending' AND failures > 0;
CREATE INDEX deliveries_wakeable ON deliveries (subscription_id, wake_at, id)
  WHERE status = 'pending' AND wake_at IS NOT NULL;
CREATE INDEX deliveries_woken ON deliveries (subscription_id) WHERE status = 'pending' AND woken_from IS NOT NULL;

-- While those that followed a redriven delivery are being queued again: the last that has been looked at.
ALTER TABLE deliveries ADD COLUMN followers_after BIGINT;
CREATE INDEX deliveries_with_followers ON deliveries (shop_id, id) WHERE followers_after IS NOT NULL;

ALTER TABLE deliveries ADD COLUMN replayed BOOLEAN NOT NULL DEFAULT FALSE;
CREATE INDEX deliveries_replayed ON deliveries (subscription_id, event_id) WHERE replayed;
CREATE INDEX deliveries_failed_by_subscription ON deliveries (subscription_id, id) WHERE status = 'failed';
