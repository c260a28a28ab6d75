#' Transformations that lighten the tails of a density
#'
#' Builds a change of variable for [morph.metrop()]. A point `y` of the transformed space stands for
#' `center + g(|y|) * y / |y|`, where `|y|` is its Euclidean length. The function `g` grows so fast
#' that heavy tails in the original space become light ones.
#'
#' * With `r` or `p`, \eqn{g(s) = s + \max(s - r, 0)^p}. This suits tails that fall exponentially.
#' * With `b`, \eqn{g(s) = e^{bs} - e/3} above \eqn{1/b}, and \eqn{e ((bs)^3/6 + bs/2)} below.
#' * With both, `g` is the first and then the second. This suits polynomial tails, like the t's.
#' * With neither, the transformation is a shift by `center`. `morph.identity()` does nothing.
#'
#' @section Differences from mcmc:
#' The values are mcmc's to the last bit, except where its arithmetic breaks down. Far from
#' `center`, `transform` stays accurate where mcmc's loses its digits or does not return. Where
#' `inverse` overflows, the induced log density is `-Inf` rather than `NaN`. Names survive at the
#' origin, and a `center` that does not fit the state is an error.
#'
#' @param b The rate of the exponential stretch, between 1e-20 and 1e20.
#' @param r The radius at which the power stretch begins: 0 or more, and 0 if only `p` is given.
#' @param p Its power: above 2, and 3 if only `r` is given.
#' @param center One number, or one for each element of the state. By default 0.
#' @return A list:
#'   \describe{
#'     \item{`transform`, `inverse`}{functions that take a state to the transformed space, and
#'       back.}
#'     \item{`lud`}{turns a log density of the original state into the one that it induces on the
#'       transformed state.}
#'     \item{`outfun`}{turns a function of the original state, or an index into it, or `NULL` for
#'       all of it, into a function of the transformed state.}
#'     \item{`f`, `f.inv`, `center`}{`transform` and `inverse` without the shift, and the shift.}
#'     \item{`log.jacobian`}{the log determinant of the derivative of `inverse`.}
#'   }
#' @references Johnson, L. T. and Geyer, C. J. (2012) Variable transformation to obtain geometric
#'   ergodicity in the random-walk Metropolis algorithm. *Annals of Statistics* 40, 3050-3076.
#' @examples
#' change <- morph(b = 1)
#' change$inverse(change$transform(c(3, 4)))
#'
#' # The Cauchy density, with its tails drawn in
#' induced <- change$lud(function(x) dcauchy(x, log = TRUE))
#' curve(exp(Vectorize(induced)(x)), -8, 8, ylab = "Density")
#' curve(dcauchy, add = TRUE, lty = 2)
#' @export
morph <- function(b, r, p, center) {
  if (missing(b) && missing(r) && missing(p) && missing(center)) return(morph.identity())
  if (missing(center)) center <- 0 else check_finite(center)
  power <- if (!missing(r) || !missing(p)) {
    power_stretch(if (missing(r)) 0 else check_radius(r), if (missing(p)) 3 else check_number(p, 2))
  }
  exponential <- if (!missing(b)) exponential_stretch(check_number(b, 1e-20, 1e20))
  stretch <- compose_stretches(exponential, power)
  new_morph(if (is.null(stretch)) unstretched_map() else radial_map(stretch), center)
}

#' @rdname morph
#' @export
morph.identity <- function() { # nolint: object_name_linter.
  parts <- c(unstretched_map(), list(transform = identity, inverse = identity, center = 0))
  parts$lud <- function(f) check_function(f)
  parts$outfun <- function(f) morphed_outfun(f, identity)
  parts[c("transform", "inverse", "lud", "log.jacobian", "center", "f", "f.inv", "outfun")]
}

check_radius <- function(r) {
  if (!is_number(r) || r < 0 || r == Inf) abort_argument("r", "a finite number, 0 or more", r)
  as.double(r)
}

# Every function that a chain calls is plain R, so that the density compiler can inline it.
new_morph <- function(map, center) {
  shrink <- map$f
  expand <- map$f.inv
  log_jacobian <- map$log.jacobian
  inverse <- function(state) expand(state) + center
  c(map, list(
    center = center,
    transform = function(state) {
      check_finite(state)
      if (!length(center) %in% c(1, length(state))) {
        wanted <- enumerate(unique(c(1, length(state))), "", "or")
        abort("`center` must have length ", wanted, ", like the state, not ", length(center), ".")
      }
      shrink(state - center)
    },
    inverse = inverse,
    outfun = function(f) morphed_outfun(f, inverse),
    lud = function(lud) {
      check_function(lud)
      function(state, ...) {
        correction <- log_jacobian(state)
        if (!is.finite(correction)) return(-Inf)
        value <- lud(inverse(state), ...)
        if (length(value) != 1) {
          abort("The log unnormalized density function returned vector not scalar.")
        }
        value + correction
      }
    }
  ))
}

morphed_outfun <- function(f, inverse) {
  if (is.null(f)) return(function(state, ...) inverse(state))
  if (is.function(f)) return(function(state, ...) f(inverse(state), ...))
  if (!is_numeric_like(f)) abort_argument("f", "a function, an index or NULL", f)
  function(state, ...) inverse(state)[f]
}
