# frozen_string_literal: true

module Mtbisect
  module Minitest
    # Minitest has no before-all and after-all hooks of its own; the gem minitest-hooks adds them. Tested on 1.5.
    module ClassHooks
      POSITIONS = { 'before_all' => 'before all', 'around_all' => 'before all', 'after_all' => 'after all' }.freeze

      class << self
        def around(klass)
          return [] unless defined?(::Minitest::Hooks) && klass.include?(::Minitest::Hooks)

          POSITIONS.keys.flat_map do |hook|
            definitions(klass.instance_method(hook)).map { |method| [hook.tr('_', '-'), 1, method.source_location] }
          end
        end

        # A hook and those that it inherits, up to the gem's empty one.
        def definitions(method)
          method && method.owner != ::Minitest::Hooks ? [method, *definitions(method.super_method)] : []
        end

        # The gem reports a hook that fails as a test of the hook's name.
        def on_failure(&listener)
          reporter = ::Minitest::AbstractReporter.new
          reporter.define_singleton_method(:record) do |result|
            listener.call(result.klass, POSITIONS[result.name], result.failure) if POSITIONS.key?(result.name)
          end
          ::Minitest.reporter << reporter if defined?(::Minitest::Hooks)
        end
      end
    end
  end
end
