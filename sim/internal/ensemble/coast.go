package ensemble

type coast struct{}

func newCoast(*dynamics, *guide) *coast { return nil }

func (p *population) coastAll() {}
