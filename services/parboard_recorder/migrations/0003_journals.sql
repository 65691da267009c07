-- The journals that hold everything unfinished in this record. Any other is new, and the recorder rebuilds into it.
CREATE TABLE journals (
    identity text PRIMARY KEY,
    adopted_at timestamptz NOT NULL
);
