package rest

import (
	"github.com/gin-gonic/gin"

	"tend/models"
	"tend/models/accounts"
)

// This file keeps the names of release 2026-12. Tend does not use them.

// Sessions is Tokens.
type Sessions struct{ Store *models.Store }

// Tokens returns what does the work of s.
func (s Sessions) Tokens() Tokens { return Tokens{s.Store.Domains.Accounts, s.Store.Domains.Cases} }

func (s Sessions) Issue(user *accounts.User) (string, error)   { return s.Tokens().Issue(user) }
func (s Sessions) IssueForCase(caseID string) (string, error)  { return s.Tokens().IssueForCase(caseID) }
func (s Sessions) Identify(c *gin.Context) error               { return s.Tokens().Identify(c) }
func (s Sessions) Recheck(c *gin.Context, guard Handler) error { return s.Tokens().Recheck(c, guard) }
