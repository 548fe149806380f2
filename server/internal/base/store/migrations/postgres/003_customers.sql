-- One customer for all spellings of a phone number. Package customer explains it.

-- +goose Up
ALTER TABLE shops ADD COLUMN country TEXT COLLATE "C" NOT NULL DEFAULT ''; -- '' for the currency's
-- While its customers are being joined: the id of the last that has been looked at.
ALTER TABLE shops ADD COLUMN joining_after BIGINT;
CREATE INDEX shops_joining ON shops (id) WHERE joining_after IS NOT NULL;
UPDATE shops SET joining_after = 0;

-- A record that has been joined to another keeps only its id.
ALTER TABLE customers ADD COLUMN joined_to BIGINT;
CREATE INDEX customers_joined ON customers (joined_to) WHERE joined_to IS NOT NULL;

-- phone_tail is phone.Tail. Format 1's identity was a phone number or else an email address.
DROP INDEX customers_by_identity;
DROP INDEX orders_by_phone;
ALTER TABLE customers ADD COLUMN phone_tail TEXT COLLATE "C";
ALTER TABLE orders ADD COLUMN phone_tail TEXT COLLATE "C";
UPDATE customers SET phone_tail = right(translate(identity, '+ -()./' || U&'\00A0\202F\2010\2011\2013', ''), 6)
WHERE identity NOT LIKE '%@%';
UPDATE orders SET phone_tail = right(translate(
  phone,
  U&'\0660\0661\0662\0663\0664\0665\0666\0667\0668\0669' ||
  U&'\06F0\06F1\06F2\06F3\06F4\06F5\06F6\06F7\06F8\06F9' ||
  U&'\FF10\FF11\FF12\FF13\FF14\FF15\FF16\FF17\FF18\FF19' ||
  '+ -()./' || U&'\00A0\202F\2010\2011\2013',
  repeat('0123456789', 3)
), 6)
WHERE phone <> '';

-- email_key is the address, in lower case, of a customer whom no phone number identifies.
ALTER TABLE customers RENAME COLUMN identity TO email_key;
UPDATE customers SET email_key = NULL WHERE email_key ~ '^[+0-9]*$';
CREATE INDEX customers_by_email ON customers (shop_id, email_key) WHERE email_key IS NOT NULL;
CREATE INDEX customers_by_phone ON customers (shop_id, phone_tail, id) WHERE phone_tail IS NOT NULL;
CREATE INDEX orders_by_phone ON orders (shop_id, phone_tail, id) WHERE phone_tail IS NOT NULL;

-- A deleted order keeps the connector's id, for erasure, and another order may take it.
DROP INDEX orders_by_external_id;
CREATE UNIQUE INDEX orders_by_external_id ON orders (shop_id, external_order_id)
WHERE external_order_id IS NOT NULL AND NOT deleted;

-- Erasure reads these: the ids that format 1 dropped, and the channels' messages that made nothing.
CREATE INDEX changes_deleting_orders ON changes (shop_id) WHERE topic = 'order.deleted';
CREATE INDEX events_unclaimed ON events (shop_id)
WHERE status IN ('duplicate', 'error') AND source <> 'canonical' AND body IS NOT NULL;
