-- Times are Unix microseconds, money is fils, and enums are their lower-case names.
-- An id that callers see is AUTOINCREMENT, so that a deleted row's is never reused.

-- +goose Up
CREATE TABLE hub_settings (
  name  TEXT PRIMARY KEY,
  value TEXT NOT NULL
) STRICT;

CREATE TABLE shops (
  id                     INTEGER PRIMARY KEY AUTOINCREMENT,
  public_key             TEXT NOT NULL UNIQUE,
  name                   TEXT NOT NULL,
  currency               TEXT NOT NULL,
  match_key              TEXT NOT NULL,
  default_format         TEXT NOT NULL,
  column_map             TEXT, -- a JSON object
  surfaced_metadata_keys TEXT, -- a JSON array
  order_prefix           TEXT NOT NULL,
  image_base_url         TEXT NOT NULL,
  changes_dropped        INTEGER NOT NULL DEFAULT 0, -- the sequence up to which the log is gone
  changes_dropped_at     INTEGER, -- the time of that change
  created_at             INTEGER NOT NULL
) STRICT;

-- A revoked connection loses its key and secrets, and stays as the author of its past.
CREATE TABLE connections (
  id               INTEGER PRIMARY KEY AUTOINCREMENT,
  shop_id          INTEGER NOT NULL REFERENCES shops,
  name             TEXT NOT NULL,
  role             TEXT NOT NULL,
  key_hash         TEXT UNIQUE,
  key_hint         TEXT,
  secret           TEXT,
  old_secret       TEXT,
  old_secret_until INTEGER,
  created_at       INTEGER NOT NULL
) STRICT;
CREATE INDEX connections_by_shop ON connections (shop_id);
CREATE UNIQUE INDEX connections_one_connector ON connections (shop_id) WHERE role = 'connector';

-- A sign-in to the dashboard, which lasts no longer than its key.
CREATE TABLE sessions (
  token_hash TEXT PRIMARY KEY,
  key_hash   TEXT NOT NULL,
  expires_at INTEGER NOT NULL
) STRICT;

-- Counts by the hour, so that a chart reads no log.
CREATE TABLE activity (
  shop_id INTEGER NOT NULL,
  hour    INTEGER NOT NULL,
  kind    TEXT NOT NULL,
  source  TEXT NOT NULL,
  result  TEXT NOT NULL,
  total   INTEGER NOT NULL,
  last_at INTEGER NOT NULL,
  PRIMARY KEY (shop_id, hour, kind, source, result)
) STRICT, WITHOUT ROWID;

-- Content, price and stock each have two guards against late writes. *_at is the
-- occurred_at that last wrote the part; *_fence is the newest batch that may not.
CREATE TABLE products (
  id                  INTEGER PRIMARY KEY,
  shop_id             INTEGER NOT NULL,
  sku                 TEXT NOT NULL,
  external_id         TEXT,
  barcode             TEXT,
  price_fils          INTEGER,
  discount_price_fils INTEGER,
  stock_qty           INTEGER,
  track_stock         INTEGER NOT NULL,
  is_active           INTEGER NOT NULL,
  content_version     INTEGER NOT NULL,
  content_at          INTEGER,
  content_fence       INTEGER NOT NULL,
  price_at            INTEGER,
  price_fence         INTEGER NOT NULL,
  stock_at            INTEGER,
  stock_fence         INTEGER NOT NULL,
  -- The first order to take stock since the connector last wrote it.
  stock_taken_since   INTEGER,
  updated_at          INTEGER NOT NULL,
  search_rank         INTEGER NOT NULL, -- with the id, its key in product_search
  brand_en            TEXT, -- folded, for the filter
  brand_ar            TEXT,
  content             BLOB NOT NULL -- a jisr.v1.Product with the text fields only
) STRICT;
CREATE INDEX products_by_shop ON products (shop_id);
-- Leading with lower() lets one index find both a product and its twin in another case.
CREATE UNIQUE INDEX products_by_sku ON products (shop_id, lower(sku), sku);
CREATE INDEX products_by_external_id ON products (shop_id, lower(external_id)) WHERE external_id IS NOT NULL;
CREATE INDEX products_by_barcode ON products (shop_id, lower(barcode)) WHERE barcode IS NOT NULL;

-- Tokens come folded and separated by spaces, so the tokenizer has nothing to decide.
CREATE VIRTUAL TABLE product_search USING fts5 (
  titles, labels, descriptions,
  content = '', contentless_delete = 1, detail = column, tokenize = "ascii tokenchars '_'"
);

CREATE TABLE categories (
  id        INTEGER PRIMARY KEY,
  shop_id   INTEGER NOT NULL REFERENCES shops,
  parent_id INTEGER NOT NULL, -- 0 at the top
  name_en   TEXT NOT NULL,
  name_ar   TEXT,
  product_count INTEGER NOT NULL DEFAULT 0, -- the active ones, under it at any depth
  UNIQUE (shop_id, parent_id, name_en)
) STRICT;

-- A product has a row for each of its categories and each of their ancestors.
CREATE TABLE product_categories (
  category_id INTEGER NOT NULL,
  product_id  INTEGER NOT NULL,
  PRIMARY KEY (category_id, product_id)
) STRICT, WITHOUT ROWID;

-- The log of what came in, which is also the memory of ids.
CREATE TABLE events (
  id          INTEGER PRIMARY KEY AUTOINCREMENT,
  shop_id     INTEGER NOT NULL,
  source      TEXT NOT NULL,
  event_id    TEXT NOT NULL,
  event_type  TEXT NOT NULL,
  subject     TEXT,
  status      TEXT NOT NULL,
  notes       TEXT, -- JSON: the error or reason, and any warnings
  received_at INTEGER NOT NULL,
  typed       INTEGER NOT NULL, -- whether the body is a jisr.v1.Event, and not JSON
  body        BLOB
) STRICT;
CREATE INDEX events_by_shop ON events (shop_id);
CREATE INDEX events_by_event_id ON events (shop_id, event_id);
CREATE INDEX events_by_subject ON events (shop_id, subject) WHERE subject IS NOT NULL;
CREATE INDEX events_unusual ON events (shop_id, status) WHERE status <> 'applied';

-- The products of an event whose subject is an order.
CREATE TABLE event_products (
  entry_id INTEGER NOT NULL REFERENCES events ON DELETE CASCADE,
  shop_id  INTEGER NOT NULL,
  subject  TEXT NOT NULL,
  PRIMARY KEY (entry_id, subject)
) STRICT, WITHOUT ROWID;
CREATE INDEX event_products_by_subject ON event_products (shop_id, subject);

CREATE TABLE channels (
  shop_id       INTEGER NOT NULL REFERENCES shops,
  source        TEXT NOT NULL,
  connection_id INTEGER NOT NULL REFERENCES connections,
  settings      TEXT, -- JSON, with the secrets; NULL while it is off
  PRIMARY KEY (shop_id, source)
) STRICT;

CREATE TABLE quotes (
  id          INTEGER PRIMARY KEY AUTOINCREMENT,
  shop_id     INTEGER NOT NULL REFERENCES shops,
  customer_id INTEGER NOT NULL,
  event_id    TEXT NOT NULL,
  created_at  INTEGER NOT NULL,
  status      TEXT NOT NULL,
  state       BLOB NOT NULL -- the jisr.v1.Quote
) STRICT;
CREATE INDEX quotes_by_shop ON quotes (shop_id);
CREATE INDEX quotes_ended ON quotes (created_at) WHERE status <> 'pending';
CREATE INDEX quotes_by_status ON quotes (shop_id, status);
CREATE INDEX quotes_by_customer ON quotes (customer_id);

CREATE TABLE changes (
  id            INTEGER PRIMARY KEY,
  shop_id       INTEGER NOT NULL,
  sequence      INTEGER NOT NULL,
  topic         TEXT NOT NULL,
  connection_id INTEGER NOT NULL,
  customer_id   INTEGER, -- whose personal data it holds
  occurred_at   INTEGER NOT NULL,
  body          BLOB NOT NULL, -- the jisr.v1.Change, less what the columns and the shop say
  UNIQUE (shop_id, sequence)
) STRICT;
CREATE INDEX changes_by_customer ON changes (customer_id) WHERE customer_id IS NOT NULL;

CREATE TABLE hours (
  shop_id  INTEGER PRIMARY KEY REFERENCES shops,
  hours_at INTEGER, -- the times of the writes that set the hours and the open state
  open_at  INTEGER,
  state    BLOB NOT NULL -- the jisr.v1.Hours
) STRICT;

CREATE TABLE customers (
  id       INTEGER PRIMARY KEY AUTOINCREMENT,
  shop_id  INTEGER NOT NULL REFERENCES shops,
  identity TEXT, -- the phone number or email address, normalised
  state    BLOB NOT NULL -- the jisr.v1.Customer
) STRICT;
CREATE INDEX customers_by_shop ON customers (shop_id);
CREATE UNIQUE INDEX customers_by_identity ON customers (shop_id, identity) WHERE identity IS NOT NULL;

-- A deleted order keeps its row, so that a retry of its request does not place it again.
CREATE TABLE orders (
  id                INTEGER PRIMARY KEY AUTOINCREMENT,
  shop_id           INTEGER NOT NULL REFERENCES shops,
  connection_id     INTEGER NOT NULL,
  subject           TEXT, -- of its changes and deliveries
  request_id        TEXT,
  request_hash      TEXT,
  external_order_id TEXT,
  customer_id       INTEGER,
  phone             TEXT NOT NULL,
  deleted           INTEGER NOT NULL DEFAULT FALSE,
  status            TEXT NOT NULL,
  status_at         INTEGER, -- the time that a move back must be newer than
  created_at        INTEGER NOT NULL,
  state             BLOB NOT NULL -- the jisr.v1.Order
) STRICT;
CREATE INDEX orders_by_shop ON orders (shop_id);
CREATE INDEX orders_ended ON orders (created_at) WHERE status IN ('delivered', 'cancelled');
CREATE INDEX orders_by_status ON orders (shop_id, status);
CREATE INDEX orders_by_customer ON orders (customer_id);
CREATE INDEX orders_by_phone ON orders (shop_id, phone);
CREATE UNIQUE INDEX orders_by_request ON orders (shop_id, connection_id, request_id) WHERE request_id IS NOT NULL;
CREATE UNIQUE INDEX orders_by_external_id ON orders (shop_id, external_order_id) WHERE external_order_id IS NOT NULL;

-- What an order took, and would give back.
CREATE TABLE stock_holds (
  order_id   INTEGER NOT NULL REFERENCES orders ON DELETE CASCADE,
  product_id INTEGER NOT NULL,
  qty        INTEGER NOT NULL,
  fence      INTEGER NOT NULL, -- the newest batch whose file is older than the order
  PRIMARY KEY (order_id, product_id)
) STRICT, WITHOUT ROWID;
CREATE INDEX stock_holds_by_product ON stock_holds (product_id, order_id);

-- Events for a product that an upload in progress may yet make.
CREATE TABLE early_events (
  id          INTEGER PRIMARY KEY,
  shop_id     INTEGER NOT NULL,
  match_value TEXT NOT NULL,
  fence       INTEGER NOT NULL,
  occurred_at INTEGER,
  data        BLOB NOT NULL -- a google.protobuf.Any
) STRICT;
CREATE INDEX early_events_by_product ON early_events (shop_id, match_value);

-- An upload is stored piece by piece, and counts only once a batch names it.
CREATE TABLE uploads (
  id         INTEGER PRIMARY KEY AUTOINCREMENT,
  shop_id    INTEGER NOT NULL,
  size       INTEGER NOT NULL,
  created_at INTEGER NOT NULL
) STRICT;

CREATE TABLE upload_pieces (
  upload_id INTEGER NOT NULL REFERENCES uploads,
  position  INTEGER NOT NULL,
  data      BLOB NOT NULL,
  PRIMARY KEY (upload_id, position)
) STRICT;

CREATE TABLE batches (
  id            INTEGER PRIMARY KEY AUTOINCREMENT,
  shop_id       INTEGER NOT NULL REFERENCES shops,
  connection_id INTEGER NOT NULL,
  upload_id     INTEGER NOT NULL,
  status        TEXT NOT NULL,
  retriable     INTEGER NOT NULL,
  dry_run       INTEGER NOT NULL,
  error_rows    INTEGER NOT NULL,
  leased_until  INTEGER,
  created_at    INTEGER NOT NULL,
  options       TEXT NOT NULL, -- JSON: how to read the file, as settled at upload
  state         BLOB NOT NULL -- the jisr.v1.Batch, without its row errors
) STRICT;
CREATE INDEX batches_by_shop ON batches (shop_id);
CREATE INDEX batches_by_age ON batches (created_at);
CREATE INDEX batches_by_upload ON batches (upload_id);
CREATE INDEX batches_may_run ON batches (shop_id) WHERE status IN ('pending', 'started') OR retriable;
CREATE INDEX batches_unfinished ON batches (shop_id, id) WHERE status IN ('pending', 'started');

CREATE TABLE batch_errors (
  batch_id   INTEGER NOT NULL REFERENCES batches,
  row_number INTEGER NOT NULL,
  line       INTEGER NOT NULL,
  sku        TEXT NOT NULL,
  error      TEXT NOT NULL,
  PRIMARY KEY (batch_id, row_number)
) STRICT, WITHOUT ROWID;

-- The connector's outbound_url is a subscription in the canonical dialect.
CREATE TABLE subscriptions (
  id            INTEGER PRIMARY KEY AUTOINCREMENT,
  shop_id       INTEGER NOT NULL REFERENCES shops,
  connection_id INTEGER NOT NULL REFERENCES connections,
  dialect       TEXT NOT NULL,
  url           TEXT,
  topics        TEXT NOT NULL, -- a JSON array
  settings      TEXT NOT NULL DEFAULT '', -- the dialect's own
  suspended     TEXT, -- why
  deleted       INTEGER NOT NULL DEFAULT FALSE, -- its deliveries are still being cleared away
  created_at    INTEGER NOT NULL
) STRICT;
CREATE INDEX subscriptions_by_shop ON subscriptions (shop_id);

CREATE TABLE deliveries (
  id              INTEGER PRIMARY KEY AUTOINCREMENT,
  shop_id         INTEGER NOT NULL,
  subscription_id INTEGER NOT NULL,
  event_id        TEXT NOT NULL,
  event_type      TEXT NOT NULL,
  subject         TEXT NOT NULL,
  status          TEXT NOT NULL,
  due_at          INTEGER, -- while it is being sent, the end of the lease
  sending         INTEGER NOT NULL DEFAULT FALSE,
  attempt_count   INTEGER NOT NULL DEFAULT 0,
  failures        INTEGER NOT NULL DEFAULT 0, -- since it was queued or redriven
  last_error      TEXT,
  created_at      INTEGER NOT NULL,
  delivered_at    INTEGER,
  in_line         INTEGER NOT NULL, -- whether later deliveries about its subject wait for it
  customer_id     INTEGER, -- whose personal data it holds
  body            BLOB NOT NULL,
  source          BLOB -- the jisr.v1.Change, to render again when that data is erased; then NULL
) STRICT;
CREATE INDEX deliveries_by_shop ON deliveries (shop_id);
CREATE INDEX deliveries_by_subject ON deliveries (shop_id, subject);
CREATE INDEX deliveries_due ON deliveries (subscription_id, due_at) WHERE status = 'pending';
CREATE INDEX deliveries_failed_by_subject ON deliveries (shop_id, subject) WHERE status = 'failed';
CREATE INDEX deliveries_failed ON deliveries (shop_id) WHERE status = 'failed';
CREATE INDEX deliveries_retrying ON deliveries (shop_id) WHERE status = 'pending' AND failures > 0;
CREATE INDEX deliveries_delivered ON deliveries (delivered_at) WHERE status = 'delivered';
CREATE INDEX deliveries_in_line ON deliveries (subscription_id, subject) WHERE in_line;
CREATE INDEX deliveries_by_subscription ON deliveries (subscription_id);
CREATE INDEX deliveries_open ON deliveries (subscription_id, id) WHERE status IN ('pending', 'waiting', 'inbox');
CREATE INDEX deliveries_unread ON deliveries (subscription_id, event_id) WHERE status IN ('pending', 'waiting', 'inbox');
CREATE INDEX deliveries_by_customer ON deliveries (customer_id) WHERE customer_id IS NOT NULL;

CREATE TABLE attempts (
  delivery_id   INTEGER NOT NULL REFERENCES deliveries ON DELETE CASCADE,
  number        INTEGER NOT NULL,
  started_at    INTEGER NOT NULL,
  url           TEXT NOT NULL,
  status_code   INTEGER,
  error         TEXT NOT NULL,
  duration_ms   INTEGER NOT NULL,
  reply_excerpt TEXT NOT NULL,
  headers       TEXT NOT NULL,
  PRIMARY KEY (delivery_id, number)
) STRICT;
