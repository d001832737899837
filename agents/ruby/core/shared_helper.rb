# frozen_string_literal: true

module Mtbisect
  # The helper that most of these test files require, which a warm process loads ahead of them.
  class SharedHelper
    REQUIRE = /^\s*(require|require_relative)[\s(]+['"]([^'"#]*helper(?:\.rb)?)['"]/.freeze
    CODE = /^\s*[^\s#]/.freeze

    def initialize(files)
      @first = files.first
      feature, count = files.filter_map { |file| required_by(file)&.first }.tally.max_by(&:last)
      @feature = feature if feature && count * 2 > files.size
    end

    def found?
      !@feature.nil?
    end

    # Whether all code loads in the same order when the helper is loaded ahead.
    def keeps_load_order?
      !found? || required_by(@first) == [@feature, true] || loaded?
    end

    # Tells whether there is one.
    def load
      require @feature if found?
      found?
    end

    private

    def loaded?
      $LOADED_FEATURES.include?($LOAD_PATH.resolve_feature_path(@feature)&.last)
    rescue LoadError
      false
    end

    # The helper, and whether requiring it is the first thing that the file does.
    def required_by(file)
      match = REQUIRE.match(Json.utf8(Real.binread(file)))
      return unless match

      verb, feature = match.captures
      [verb == 'require_relative' ? File.expand_path("../#{feature}", file) : feature, !match.pre_match.match?(CODE)]
    rescue SystemCallError
      # The runner reports a file that cannot be read as it loads it.
      nil
    end
  end
end
