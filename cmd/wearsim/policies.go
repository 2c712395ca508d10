package main

import (
	"github.com/spf13/cobra"

	"wearsim/policy/kind"
)

var policyNames = kind.Names()

// policyHelp goes in the help of each command that has --policy.
const policyHelp = `A policy is optimal, bound, age, constant, run-to-failure, calendar or
fixed-interval, each at its best, or one of your own:

  age=0.4  calendar=90  constant=0.6  thresholds=0.7,0.6  wear-or-age=0.6,0.4
  "formula=limit - k*rate*interval"  a threshold, worked out for each state
  "rule=wear + 0.5*age >= 0.7"       replace when this is true
  table=FILE                         limits or decisions, by state

An expression may use limit, interval, discount, state, rate, preventive,
reactive and bound, and a rule also wear and age. Any other name is a parameter:
--tune k=0:5 finds its best value. LABEL:SPEC names the row, as in Ours:age=0.4.`

func policiesFlag(cmd *cobra.Command, to *[]string) {
	cmd.Flags().StringArrayVar(to, "policy", nil, "a policy `SPEC`; repeatable (default: the usual)")
	complete(cmd, "policy", policyNames...)
}

// policyInputs adds --tune. All of a command's studies share what it returns.
func policyInputs(cmd *cobra.Command) *kind.Inputs {
	inputs := &kind.Inputs{TuneName: "--tune"}
	cmd.Flags().StringArrayVar(&inputs.Tune, "tune", nil, "search `K=LOW:HIGH` in a policy; repeatable")
	complete(cmd, "tune")
	return inputs
}
