package mail

// AsRemote has a server on loopback treated as one across a network.
func (s *Server) AsRemote() { s.local = false }
