"""Any table that is no agency's file: first its shape, and then its meaning."""
