# Differences of a model in R, along axes that are about one posterior SD long. Their errors then
# depend neither on the units of a parameter nor on how strongly it is correlated with others.

# Hyperparameters are `origin + axes %*% z`. The inverse is kept, since solving for it loses digits.
new_axes <- function(origin, widths) {
  m <- length(origin)
  list(origin = origin, axes = diag(widths, m), inverse = diag(1 / widths, m))
}

stretched <- function(frame, widths, rotation = diag(length(widths))) {
  frame$axes <- frame$axes %*% t(t(rotation) * widths)
  frame$inverse <- (t(rotation) / widths) %*% frame$inverse
  frame
}

point_at <- function(z, frame) {
  frame$origin + c(frame$axes %*% z)
}

# A gradient in z, as one in the hyperparameters.
from_axes <- function(gradient, frame) {
  c(crossprod(frame$inverse, gradient))
}

along_axes <- function(marginal, frame) {
  value <- function(z) marginal$value(point_at(z, frame))
  gradient <- function(z) {
    if (is.null(marginal$gradient)) {
      around <- function(step) value(z + step)
      return(c(numDeriv::jacobian(around, 0 * z, method.args = list(eps = 0.01, r = 2))))
    }
    c(crossprod(frame$axes, marginal$gradient(point_at(z, frame))))
  }
  list(value = value, gradient = gradient)
}

on_each_axis <- function(frame, f) {
  m <- length(frame$origin)
  sapply(seq_len(m), function(j) f(as.double(seq_len(m) == j)))
}

# The distance along each axis over which the density bends as a normal one does over one SD.
axis_widths <- function(marginal, frame) {
  value <- along_axes(marginal, frame)$value
  at_origin <- marginal$value(frame$origin)
  # Rounding would hide a smaller bend in a huge value.
  unit <- max(1, 1e-9 * abs(at_origin))
  on_each_axis(frame, function(axis) {
    find_width(function(step) (value(step * axis) - at_origin) / unit)
  })
}

# 1 if the function `rise` never bends.
find_width <- function(rise) {
  step <- 0.1
  bracket <- c(0, Inf)
  while (step > 1e-30 && step < 1e15 && bracket[[2]] > 1.2 * bracket[[1]]) {
    bend <- second_difference(rise, step)
    if (bend > 1e-3 && bend < 0.1) {
      return(step / sqrt(bend))
    }
    bracket[[1 + (bend >= 0.1)]] <- step
    is_bracketed <- bracket[[1]] > 0 && is.finite(bracket[[2]])
    step <- if (is_bracketed) sqrt(prod(bracket)) else step * min(max(0.1 / sqrt(bend), 0.01), 100)
  }
  if (bracket[[2]] > 1.2 * bracket[[1]]) 1 else 10 * bracket[[1]]
}

# Its size, from one side where the other is outside the support, and `Inf` where both are.
second_difference <- function(rise, step) {
  ends <- c(rise(-step), rise(step))
  side <- which(is.finite(ends))
  bend <- if (length(side) == 1) rise(c(-2, 2)[[side]] * step) - 2 * ends[[side]] else sum(ends)
  if (is.finite(bend)) abs(bend) else Inf
}

# `step` is for differences of the model's own gradient.
axis_hessian <- function(marginal, frame, step) {
  local <- along_axes(marginal, frame)
  m <- length(frame$origin)
  hessian <- if (is.null(marginal$gradient)) {
    numDeriv::hessian(local$value, numeric(m), method.args = list(eps = 0.05, r = 2))
  } else {
    on_each_axis(frame, function(axis) {
      (local$gradient(step * axis) - local$gradient(-step * axis)) / (2 * step)
    })
  }
  hessian <- matrix(hessian, m)
  (hessian + t(hessian)) / 2
}

# The `hessian` along the axes of a new `frame`, and the `next_frame` in which it is the identity.
measure_curvature <- function(marginal, frame, has_inner_solve) {
  for (attempt in 1:4) {
    measured <- stretched(frame, axis_widths(marginal, frame))
    # An inner solve leaves noise in the gradient, which a longer step bears better.
    hessian <- axis_hessian(marginal, measured, if (has_inner_solve) 1e-2 else 1e-3)
    if (!all(is.finite(hessian))) {
      fail("no_hessian", .fields = list(parent = marginal$faults()$first))
    }
    parts <- eigen(hessian, symmetric = TRUE)
    frame <- stretched(measured, 1 / sqrt(pmax(abs(parts$values), 1e-6)), parts$vectors)
    if (min(parts$values) > 0.05) {
      break
    }
  }
  list(frame = measured, hessian = hessian, next_frame = frame)
}

# The Hessian in the hyperparameters: the model's own if it has one that is right.
natural_hessian <- function(marginal, curvature) {
  frame <- curvature$frame
  hessian <- crossprod(frame$inverse, curvature$hessian %*% frame$inverse)
  if (!is.null(marginal$hessian)) {
    own <- matrix(marginal$hessian(frame$origin), length(frame$origin))
    if (isTRUE(max(abs(crossprod(frame$axes, own %*% frame$axes) - curvature$hessian)) < 0.05)) {
      hessian <- own
    } else {
      caution("wrong_hessian")
    }
  }
  (hessian + t(hessian)) / 2
}

# The SD of the rounding or other noise in the model's values. Sixth differences over so short a
# way leave nothing else (More and Wild 2011, doi:10.1137/100786125).
noise_level <- function(marginal, frame) {
  value <- along_axes(marginal, frame)$value
  direction <- 0 * frame$origin + 1 / sqrt(length(frame$origin))
  values <- vapply(-4:4, function(count) value(0.02 * count * direction), 0)
  noise <- sqrt(mean(diff(values, differences = 6)^2) / choose(12, 6))
  if (is.finite(noise)) noise else 0
}

# Whether the model's gradient, and the Hessian that it gave, are those of its values.
has_right_gradient <- function(marginal, curvature, step) {
  local <- along_axes(marginal, curvature$frame)
  zero <- 0 * curvature$frame$origin
  rises <- on_each_axis(curvature$frame, function(axis) {
    c(local$value(-step * axis), local$value(step * axis))
  }) - local$value(zero)
  by_values <- c((rises[2, ] - rises[1, ]) / (2 * step), colSums(rises) / step^2)
  by_gradient <- c(local$gradient(zero), diag(curvature$hessian))
  !any(abs(by_values - by_gradient) > 0.03 * (1 + abs(by_gradient)), na.rm = TRUE)
}

#' @export
find_hessian.default <- function(target, theta, execution) {
  if (length(theta) == 0) {
    return(matrix(0, 0, 0))
  }
  marginal <- local_marginal(target)
  frame <- new_axes(as.double(theta), 1)
  natural_hessian(marginal, measure_curvature(marginal, frame, has_latent_field(target$source)))
}
