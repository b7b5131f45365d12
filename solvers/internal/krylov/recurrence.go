package krylov

import "math"

// recurrence holds the scalars of LSMR, under the names in Fong and Saunders,
// "LSMR: An iterative algorithm for sparse least-squares problems" (2011).
type recurrence struct {
	alphaBar, zetaBar, zeta  float64
	rho, theta               float64
	rhoBar, cBar, sBar       float64
	betaDD, betaD, rhoD      float64 // these five estimate the residual
	tauTilde, thetaTilde     float64
	residual, operatorLength float64 // estimates of ‖r‖ and ‖K‖₂
	leastRhoBar              float64 // and of the least singular value met so far
}

func newRecurrence(alpha, beta float64) recurrence {
	return recurrence{
		alphaBar: alpha, zetaBar: alpha * beta, rho: 1, rhoBar: 1, cBar: 1,
		betaDD: beta, rhoD: 1, residual: beta, operatorLength: alpha, leastRhoBar: math.Inf(1),
	}
}

// gradient estimates ‖Kᴴr‖.
func (s *recurrence) gradient() float64 { return math.Abs(s.zetaBar) }

// rotation returns the Givens rotation that takes (a, b) to (r, 0).
func rotation(a, b float64) (c, s, r float64) {
	if r = math.Hypot(a, b); r == 0 {
		return 1, 0, 0
	}
	return a / r, b / r, r
}

// step takes the next α and β. It returns the factors in
//
//	h̄ = h − toHBar·h̄;  x += toX·h̄;  h = v − toH·h
func (s *recurrence) step(alpha, beta float64) (toHBar, toX, toH float64) {
	c, sn, rho := rotation(s.alphaBar, beta)
	theta := sn * alpha
	thetaBar := s.sBar * rho
	cBar, sBar, rhoBar := rotation(s.cBar*rho, theta)
	zeta := cBar * s.zetaBar
	toHBar, toX, toH = (thetaBar/s.rho)*(rho/s.rhoBar), zeta/rho/rhoBar, theta/rho

	betaHat := c * s.betaDD
	cTilde, sTilde, rhoTilde := rotation(s.rhoD, thetaBar)
	s.betaDD *= -sn
	s.tauTilde = (s.zeta - s.thetaTilde*s.tauTilde) / rhoTilde
	s.thetaTilde, s.rhoD = sTilde*rhoBar, cTilde*rhoBar
	s.betaD = cTilde*betaHat - sTilde*s.betaD
	tauD := (zeta - s.thetaTilde*s.tauTilde) / s.rhoD
	s.residual = math.Hypot(s.betaD-tauD, s.betaDD)

	s.alphaBar, s.zetaBar, s.zeta = c*alpha, -sBar*s.zetaBar, zeta
	s.rho, s.theta, s.rhoBar, s.cBar, s.sBar = rho, theta, rhoBar, cBar, sBar
	s.operatorLength = max(s.operatorLength, math.Hypot(alpha, beta))
	s.leastRhoBar = min(s.leastRhoBar, rhoBar)
	return toHBar, toX, toH
}
