-- `retry_of` is the first batch of a line of retries.
ALTER TABLE batches
    ADD retry_of uuid,
    ADD not_billed bigint NOT NULL DEFAULT 0, ADD stacked bigint NOT NULL DEFAULT 0, ADD displaced bigint NOT NULL DEFAULT 0;
CREATE INDEX batches_that_retry ON batches (retry_of) WHERE retry_of IS NOT NULL;

ALTER TABLE batch_rows
    ADD not_billed boolean NOT NULL DEFAULT false, ADD stacked boolean NOT NULL DEFAULT false,
    ADD displaced smallint NOT NULL DEFAULT 0;
