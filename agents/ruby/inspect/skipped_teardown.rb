# frozen_string_literal: true

module Mtbisect
  module Leaks
    # Finds a teardown that the culprit's class overrides without `super`, and tells which slots that one is about.
    class SkippedTeardown
      NAMES = %i[teardown before_teardown after_teardown].freeze
      # How far the calls of the skipped method are followed.
      DEEPEST = 2
      RESET = /\s*(?:=(?![=~>])|\.(?:clear|replace|update|merge!)(?!\w))/.freeze

      # `instance` is the object that the culprit runs in, if it is a test.
      def initialize(project, instance)
        @project = project
        @test_class = Builtin.on_object(:class, instance)
        names = project.test_class?(@test_class) ? NAMES : []
        @skipped = names.flat_map { |name| skipped(name) }.map { |method| [method, text_of(method, DEEPEST)] }
      end

      def circumstance_of(difference)
        method, = @skipped.find { |_, text| concerns?(text, difference) }
        method && { what: 'skips-super', method: method.name.to_s, skipped: Render.of(method.owner) }
      end

      private

      def skipped(name)
        chain = Enumerator.produce(method_of(@test_class, name), &:super_method).take_while(&:itself)
        chain.drop_while { |method| calls_super?(method) }.drop(1).reject { |one| @project.machinery?(one.owner) }
      end

      def calls_super?(method)
        @project.machinery?(method.owner) || source_of(method).match?(/\bsuper\b/) || source_of(method).empty?
      end

      def source_of(method)
        MethodSource.at(@project, *(method.source_location || [nil, nil]))
      end

      # Its statements, and those of the methods that it names.
      def text_of(method, depth)
        body = source_of(method).sub(/\A\s*def\s+[\w.?!]+/, '')
        [body, *(named_in(body, method.owner).map { |one| text_of(one, depth - 1) } if depth.positive?)].join("\n")
      end

      def named_in(body, owner)
        modules = body.scan(/\b[A-Z]\w*(?:::[A-Z]\w*)*/).uniq.filter_map { |name| @project.find(name) }
        holders = [owner, *modules.map { |mod| Builtin.on_object(:singleton_class, mod) }]
        names = body.scan(/(?<![@\w])[a-z_]\w*[?!]?/).uniq.map(&:to_sym) - NAMES
        holders.product(names).filter_map { |holder, name| method_of(holder, name) }.select(&:source_location)
      end

      def method_of(holder, name)
        defined = %i[method_defined? private_method_defined?].any? { |ask| Builtin.on_module(ask, holder, name) }
        Builtin.on_module(:instance_method, holder, name) if defined
      end

      # Whether the text names the slot, or resets an object on the way to it.
      def concerns?(text, difference)
        keys = difference.steps.map(&:last).select { |key| Builtin.a?(Symbol, key) || Builtin.a?(String, key) }
        keys.unshift('ENV') if difference.facet.is_a?(Environment)
        *way, last = (keys - Items::WHOLE).map { |key| /(?<!\w)#{Regexp.escape(key.to_s[/[^@$:]*\z/])}(?!\w)/ }
        last&.match?(text) || way.any? { |word| text.match?(/#{word}#{RESET}/) }
      end
    end
  end
end
