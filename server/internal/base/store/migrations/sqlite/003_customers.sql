-- One customer for all spellings of a phone number. Package customer explains it.

-- +goose Up
ALTER TABLE shops ADD COLUMN country TEXT NOT NULL DEFAULT ''; -- '' for the currency's
-- While its customers are being joined: the id of the last that has been looked at.
ALTER TABLE shops ADD COLUMN joining_after INTEGER;
CREATE INDEX shops_joining ON shops (id) WHERE joining_after IS NOT NULL;
UPDATE shops SET joining_after = 0;

-- A record that has been joined to another keeps only its id.
ALTER TABLE customers ADD COLUMN joined_to INTEGER;
CREATE INDEX customers_joined ON customers (joined_to) WHERE joined_to IS NOT NULL;

-- phone_tail is phone.Tail. Format 1's identity was a phone number or else an email address.
DROP INDEX customers_by_identity;
DROP INDEX orders_by_phone;
ALTER TABLE customers ADD COLUMN phone_tail TEXT;
ALTER TABLE orders ADD COLUMN phone_tail TEXT;
UPDATE customers SET phone_tail = replace(replace(identity, '+', ''), '/', '') WHERE identity NOT LIKE '%@%';
UPDATE orders SET phone_tail = replace(replace(replace(replace(replace(replace(replace(
  phone,
  '+', ''), ' ', ''), '-', ''), '(', ''), ')', ''), '.', ''), '/', '')
WHERE phone <> '';

-- Few numbers have other separators, or other digits.
UPDATE customers SET phone_tail = replace(replace(replace(replace(replace(
  phone_tail,
  char(160), ''), char(8239), ''), char(8208), ''), char(8209), ''), char(8211), '')
WHERE phone_tail GLOB '*[^ -~]*';
UPDATE orders SET phone_tail = replace(replace(replace(replace(replace(
  phone_tail,
  char(160), ''), char(8239), ''), char(8208), ''), char(8209), ''), char(8211), '')
WHERE phone_tail GLOB '*[^ -~]*';
UPDATE orders SET phone_tail = replace(replace(replace(replace(replace(replace(replace(replace(replace(replace(
  phone_tail,
  char(1632), '0'), char(1633), '1'), char(1634), '2'), char(1635), '3'), char(1636), '4'),
  char(1637), '5'), char(1638), '6'), char(1639), '7'), char(1640), '8'), char(1641), '9')
WHERE phone_tail GLOB '*[^ -~]*';
UPDATE orders SET phone_tail = replace(replace(replace(replace(replace(replace(replace(replace(replace(replace(
  phone_tail,
  char(1776), '0'), char(1777), '1'), char(1778), '2'), char(1779), '3'), char(1780), '4'),
  char(1781), '5'), char(1782), '6'), char(1783), '7'), char(1784), '8'), char(1785), '9')
WHERE phone_tail GLOB '*[^ -~]*';
UPDATE orders SET phone_tail = replace(replace(replace(replace(replace(replace(replace(replace(replace(replace(
  phone_tail,
  char(65296), '0'), char(65297), '1'), char(65298), '2'), char(65299), '3'), char(65300), '4'),
  char(65301), '5'), char(65302), '6'), char(65303), '7'), char(65304), '8'), char(65305), '9')
WHERE phone_tail GLOB '*[^ -~]*';

UPDATE customers SET phone_tail = substr(phone_tail, -6) WHERE phone_tail IS NOT NULL;
UPDATE orders SET phone_tail = substr(phone_tail, -6) WHERE phone_tail IS NOT NULL;

-- email_key is the address, in lower case, of a customer whom no phone number identifies.
ALTER TABLE customers RENAME COLUMN identity TO email_key;
UPDATE customers SET email_key = NULL WHERE email_key NOT GLOB '*[^+0-9]*';
CREATE INDEX customers_by_email ON customers (shop_id, email_key) WHERE email_key IS NOT NULL;
CREATE INDEX customers_by_phone ON customers (shop_id, phone_tail) WHERE phone_tail IS NOT NULL;
CREATE INDEX orders_by_phone ON orders (shop_id, phone_tail) WHERE phone_tail IS NOT NULL;

-- A deleted order keeps the connector's id, for erasure, and another order may take it.
DROP INDEX orders_by_external_id;
CREATE UNIQUE INDEX orders_by_external_id ON orders (shop_id, external_order_id)
WHERE external_order_id IS NOT NULL AND NOT deleted;

-- Erasure reads these: the ids that format 1 dropped, and the channels' messages that made nothing.
CREATE INDEX changes_deleting_orders ON changes (shop_id) WHERE topic = 'order.deleted';
CREATE INDEX events_unclaimed ON events (shop_id)
WHERE status IN ('duplicate', 'error') AND source <> 'canonical' AND body IS NOT NULL;
