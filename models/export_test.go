package models

// OpenAtVersion is Open that stops at a migration.
var OpenAtVersion = open
