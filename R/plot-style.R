# What every plot takes from its caller: its titles and limits, and a font for its text.

# Each is NULL where the plot is to choose.
check_style <- function(xlab = NULL, ylab = NULL, main = NULL, xlim = NULL, ylim = NULL) {
  label <- function(x, arg) {
    is_text <- is.character(x) && length(x) == 1 && !is.na(x)
    if (!is.null(x) && !is_text && !is.language(x)) abort_argument(arg, "one string", x)
    printable(x)
  }
  limits <- function(x, arg) {
    if (is.null(x)) return(NULL)
    ends <- if (is.numeric(unclass(x)) && !is.factor(x)) as.double(unclass(x))
    if (length(ends) != 2 || !all(is.finite(diff(ends))) || ends[1] == ends[2]) {
      abort_argument(arg, "two different finite numbers", x)
    }
    ends
  }
  list(
    xlab = label(xlab, "xlab"), ylab = label(ylab, "ylab"), main = label(main, "main"),
    xlim = limits(xlim, "xlim"), ylim = limits(ylim, "ylim")
  )
}

style_text <- function(style) {
  unlist(Filter(is.character, style[c("xlab", "ylab", "main")]))
}

# Until `frame` ends, has the device use a font that can show `text`. Or says what is needed.
local_font <- function(text, frame = parent.frame()) {
  text <- enc2utf8(printable(as.character(text)))
  foreign <- text[!is.na(text) & is.na(iconv(text, "UTF-8", "latin1"))]
  if (length(foreign) == 0) return(invisible())
  # This opens a device, if none is.
  family <- graphics::par("family")
  device <- names(grDevices::dev.cur())
  if (!device %in% c("pdf", "postscript")) return(inform_if_font_lacking(foreign, device, family))
  if (can_encode(foreign)) return(invisible())
  if (device == "pdf" && can_encode(foreign, "GB1") && !anyNA(iconv(foreign, "UTF-8", "GBK"))) {
    graphics::par(family = "GB1")
    on_exit_of(frame, function() graphics::par(family = family))
    return(inform(
      "The labels are in R's Chinese font for pdf(), \"GB1\", which the file does not hold: its ",
      "reader needs a Song font. cairo_pdf() embeds its fonts.",
      class = "rmcmc_font"
    ))
  }
  inform(
    device, "() cannot show ", describe(foreign[1]), ". Use ",
    if (device == "pdf") "cairo_pdf()" else "cairo_ps()",
    " instead, with a font that has those characters.",
    class = "rmcmc_font"
  )
}

can_encode <- function(text, ...) {
  measure <- function(family = graphics::par("family")) {
    is.numeric(graphics::strwidth(text, "inches", family = family))
  }
  tryCatch(measure(...), warning = function(warning) FALSE, error = function(error) FALSE)
}

# Windows and cairo look for a font that has each character. Quartz and Xlib do not.
inform_if_font_lacking <- function(text, device, family) {
  codes <- unlist(lapply(text, utf8ToInt))
  if (!any(codes >= 0x3400 & codes <= 0x9fff, na.rm = TRUE)) return(invisible())
  advice <- if (startsWith(device, "quartz")) {
    if (!nzchar(family)) "Choose one first, as with par(family = \"STHeiti\")."
  } else if (isFALSE(has_chinese_font())) {
    "None is installed: add one such as Noto Sans CJK (fonts-noto-cjk on Debian), and restart R."
  } else if (.Platform$OS.type == "unix" && !capabilities("cairo")) {
    "This R has no cairo devices, which would find one. Use pdf()."
  }
  if (!is.null(advice)) inform("Chinese labels need a Chinese font. ", advice, class = "rmcmc_font")
}

# NA where there is no fontconfig to ask.
has_chinese_font <- function() {
  if (.Platform$OS.type != "unix" || !nzchar(Sys.which("fc-list"))) return(NA)
  length(suppressWarnings(system2("fc-list", ":lang=zh-cn", stdout = TRUE, stderr = FALSE))) > 0
}

# So many of the user's `col`, recycled, or else of ours.
chosen_colours <- function(col, count) {
  can_show <- function() !anyNA(col) && length(grDevices::col2rgb(col)) > 0
  refuse <- function(condition) FALSE
  if (!is.null(col) && !tryCatch(is.atomic(col) && can_show(), error = refuse, warning = refuse)) {
    abort_argument("col", "names or numbers of colours", col)
  }
  rep_len(col %||% distinct_colours(count), count)
}

# Okabe and Ito's palette, with its strongest colours first, or else viridis.
distinct_colours <- function(count) {
  if (count > 8) return(grDevices::hcl.colors(count, "viridis"))
  unname(grDevices::palette.colors(8, "Okabe-Ito"))[c(6, 2, 4, 8, 3, 7, 1, 5)][seq_len(count)]
}

# Opaque, so that it serves on every device.
tinted <- function(colour, strength) {
  grDevices::rgb(t(255 - strength * (255 - grDevices::col2rgb(colour))), maxColorValue = 255)
}

# Lets what is below show through, where the device can.
translucent <- function(colours, strength) {
  blends <- isTRUE(grDevices::dev.capabilities()$semiTransparency)
  if (blends) grDevices::adjustcolor(colours, strength) else colours
}
