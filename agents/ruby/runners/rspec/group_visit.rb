# frozen_string_literal: true

module Mtbisect
  module RSpec
    # Consecutive steps of a plan in one example group, with the group's context hooks run once around them. It stands
    # in for the group in the runner's list, and goes through the group's own `run`, which owns the hooks.
    class GroupVisit
      # RSpec runs a group's children after its examples; a visit has run them by then, each in its turn.
      module NoChildren
        def self.order(_children)
          []
        end
      end

      # Splits consecutive steps among the groups at this depth. A step of the group above stays as it is.
      def self.split(steps, depth = 0)
        steps.chunk { |step| step.node.example_group.parent_groups.reverse[depth] || :_alone }
             .map { |group, inner| group == :_alone ? inner.first : new(group, inner, depth) }
      end

      def initialize(group, steps, depth)
        @group = group
        @steps = steps
        @depth = depth
      end

      # With `filtered_examples`, this is all that the runner asks of a group in order to count.
      def descendants
        [self]
      end

      def filtered_examples
        @steps.reject(&:hooks_only).map(&:node)
      end

      def run(reporter)
        overrides = build_overrides
        @group.singleton_class.prepend(overrides)
        SESSION.entering(@steps)
        @group.run(reporter)
      ensure
        overrides.instance_methods.each { |name| overrides.remove_method(name) }
      end

      private

      def run_steps(reporter)
        GroupVisit.split(@steps, @depth + 1).map do |part|
          next part.run(reporter) if part.is_a?(GroupVisit)

          SESSION.wait(part)
          part.hooks_only || ::RSpec.world.wants_to_quit || Internals.run_example(part.node, reporter)
        end.all?
      end

      def build_overrides
        group = @group
        answers = {
          descendant_filtered_examples: proc { @steps.map(&:node) },
          for_filtered_examples: proc { |_reporter, &each| filtered_examples.each(&each) },
          run_examples: method(:run_steps),
          ordering_strategy: proc { NoChildren }
        }
        Module.new do
          answers.each do |name, answer|
            define_method(name) { |*args, &block| equal?(group) ? answer.call(*args, &block) : super(*args, &block) }
          end
        end
      end
    end
  end
end
