-- An exposure history finds incidents by when crews went in, which backdating can put on any day.
CREATE INDEX commits_entering ON commits (district, (body ->> 'at') COLLATE "C")
WHERE body::text LIKE '%"type":"entered"%';
