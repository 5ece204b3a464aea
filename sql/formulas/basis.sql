-- What a life table is built from when there is a choice. A published life table comes first, so
-- that it gives its publisher's figures; then counts, which say more than bare rates.
CREATE MACRO internal.basis(has_counts, has_mx, has_qx, has_lx) AS
CASE
    WHEN has_mx AND (has_qx OR has_lx OR NOT has_counts) THEN 'mx'
    WHEN has_qx THEN 'qx'
    WHEN has_lx THEN 'lx'
    WHEN has_counts THEN 'counts'
END;
