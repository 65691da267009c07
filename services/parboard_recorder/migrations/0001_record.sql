-- Rows are keyed by their own ids and never by a stream sequence, because NATS's store may be lost and rebuilt.
-- A `body` is the whole message. `stored_at` is when NATS stored it.

CREATE TABLE incidents (
    id text PRIMARY KEY,
    district text NOT NULL,
    name text NOT NULL,
    address text,
    kind text,
    number text,
    drill boolean NOT NULL,
    opened_at timestamptz NOT NULL,
    closed_at timestamptz,
    seq integer NOT NULL
);
CREATE INDEX incidents_by_district ON incidents (district, opened_at DESC);

-- `json` keeps the exact text that is hashed. The check keeps out what would break the `events` view.
CREATE TABLE commits (
    incident text NOT NULL,
    seq integer NOT NULL,
    district text NOT NULL,
    stored_at timestamptz NOT NULL,
    body json NOT NULL CHECK (jsonb_typeof(body::jsonb -> 'events') = 'array'),
    hash bytea NOT NULL,
    PRIMARY KEY (incident, seq)
);

CREATE FUNCTION chain_commit() RETURNS trigger LANGUAGE plpgsql AS $$
DECLARE
    latest commits;
BEGIN
    SELECT * INTO latest FROM commits WHERE incident = NEW.incident AND seq <= NEW.seq ORDER BY seq DESC LIMIT 1;
    IF latest.seq = NEW.seq THEN
        IF latest.body::text = NEW.body::text THEN
            RETURN NULL;
        END IF;
        RAISE unique_violation USING MESSAGE = format('incident %s already has a different commit %s', NEW.incident, NEW.seq);
    END IF;
    IF EXISTS (SELECT FROM commits WHERE incident = NEW.incident AND seq > NEW.seq) THEN
        RAISE check_violation USING MESSAGE = format('incident %s already has a commit after %s', NEW.incident, NEW.seq);
    END IF;
    NEW.hash := sha256(coalesce(latest.hash, '') || convert_to(NEW.body::text, 'UTF8'));
    RETURN NEW;
END $$;
CREATE TRIGGER chain BEFORE INSERT ON commits FOR EACH ROW EXECUTE FUNCTION chain_commit();

-- A view, so that there is no second copy of an event for the chain to miss.
CREATE VIEW events AS
SELECT
    commits.district,
    commits.incident,
    (commits.seq - jsonb_array_length(whole -> 'events') + event.number)::integer AS seq,
    commits.seq AS commit_seq,
    event.body ->> 'type' AS type,
    (whole ->> 'at')::timestamptz AS at,
    (whole ->> 'recorded_at')::timestamptz AS recorded_at,
    whole -> 'by' ->> 'name' AS by_name,
    whole -> 'by' ->> 'role' AS by_role,
    whole ->> 'override_reason' AS override_reason,
    event.body
FROM commits,
    CAST(commits.body AS jsonb) AS whole,
    jsonb_array_elements(whole -> 'events') WITH ORDINALITY AS event (body, number);

-- From here on, `incident` is null for what concerns a whole district.
CREATE TABLE air_conditions (
    digest bytea PRIMARY KEY,
    position bigint GENERATED ALWAYS AS IDENTITY,
    district text NOT NULL,
    incident text,
    at timestamptz NOT NULL,
    stored_at timestamptz NOT NULL,
    body json NOT NULL
);
CREATE INDEX air_conditions_by_incident ON air_conditions (incident, position);

CREATE TABLE alert_changes (
    id text PRIMARY KEY,
    position bigint GENERATED ALWAYS AS IDENTITY,
    alert text NOT NULL,
    district text NOT NULL,
    incident text,
    type text NOT NULL,
    at timestamptz NOT NULL,
    kind text NOT NULL,
    severity text NOT NULL,
    state text NOT NULL,
    raised_at timestamptz NOT NULL,
    stored_at timestamptz NOT NULL,
    body json NOT NULL
);
CREATE INDEX alert_changes_by_incident ON alert_changes (incident, alert, position DESC);

CREATE VIEW alerts AS
SELECT DISTINCT ON (incident, alert)
    alert AS id, district, incident, kind, severity, state, raised_at, at AS changed_at, body
FROM alert_changes
ORDER BY incident, alert, position DESC;

CREATE TABLE deliveries (
    change text NOT NULL,
    webhook text NOT NULL,
    at timestamptz NOT NULL,
    outcome text NOT NULL,
    district text NOT NULL,
    incident text,
    attempts integer NOT NULL,
    status integer,
    detail text,
    PRIMARY KEY (change, webhook, at, outcome)
);
CREATE INDEX deliveries_by_incident ON deliveries (incident);

-- Holds secrets, since the live settings must be rebuilt from it. `id` is empty for a kind that a district has one of.
CREATE TABLE settings (
    district text NOT NULL,
    kind text NOT NULL,
    id text NOT NULL,
    removed boolean NOT NULL,
    stored_at timestamptz NOT NULL,
    body json NOT NULL,
    PRIMARY KEY (district, kind, id)
);

CREATE TABLE setting_changes (
    district text NOT NULL,
    kind text NOT NULL,
    id text NOT NULL,
    changed_at timestamptz NOT NULL,
    changed_by text,
    removed boolean NOT NULL,
    summary jsonb NOT NULL,
    PRIMARY KEY (district, kind, id, changed_at)
);

-- `first_at` and `last_at` span the readings. A heartbeat has none, and takes `received_at` for both.
CREATE TABLE frames (
    id text PRIMARY KEY,
    received_at timestamptz NOT NULL,
    district text NOT NULL,
    station text NOT NULL,
    first_at timestamptz NOT NULL,
    last_at timestamptz NOT NULL,
    packs text[] NOT NULL,
    body bytea NOT NULL
);
CREATE INDEX frames_by_arrival ON frames (district, received_at);
CREATE INDEX frames_by_time ON frames (district, last_at);
-- Lets a search of `frames_by_time` stop a minute after the time wanted.
CREATE INDEX frames_spanning_long ON frames (district, last_at) WHERE last_at - first_at > interval '1 minute';
-- A frame is stored in its row, and compressed only if it would not fit in a page.
ALTER TABLE frames SET (toast_tuple_target = 8160);

CREATE TABLE set_aside (
    digest bytea PRIMARY KEY,
    subject text NOT NULL,
    stored_at timestamptz NOT NULL,
    reason text NOT NULL,
    body bytea NOT NULL
);

CREATE FUNCTION refuse_change() RETURNS trigger LANGUAGE plpgsql AS $$
BEGIN
    RAISE insufficient_privilege USING MESSAGE = format('%s is append-only, so %s is refused', TG_TABLE_NAME, TG_OP);
END $$;
CREATE TRIGGER append_only BEFORE UPDATE OR DELETE OR TRUNCATE ON commits EXECUTE FUNCTION refuse_change();
CREATE TRIGGER append_only BEFORE UPDATE OR DELETE OR TRUNCATE ON air_conditions EXECUTE FUNCTION refuse_change();
CREATE TRIGGER append_only BEFORE UPDATE OR DELETE OR TRUNCATE ON alert_changes EXECUTE FUNCTION refuse_change();
CREATE TRIGGER append_only BEFORE UPDATE OR DELETE OR TRUNCATE ON deliveries EXECUTE FUNCTION refuse_change();
CREATE TRIGGER append_only BEFORE UPDATE OR DELETE OR TRUNCATE ON setting_changes EXECUTE FUNCTION refuse_change();
