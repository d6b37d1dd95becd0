"""The searches, each behind `protocol.Engine`. None of them knows another."""
