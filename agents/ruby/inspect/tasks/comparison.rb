# frozen_string_literal: true

module Mtbisect
  module Leaks
    # A task that compares the end of the stretch with its start. What a file leaves as it is required is a change of
    # its own, and is the clean value of each slot from then on. A subclass defines `finish`.
    class Comparison < Stretch
      private

      def start
        @schedule = Survey.schedule(request[:survey] || [])
        @requirements = []
        @ledger = Ledger.new
        load_ahead(@schedule.delete(nil))
        @baseline = new_baseline
      end

      def changes
        compare
        @ledger.changes + @requirements
      end

      def compare
        @ledger.add(@baseline.advance)
      end

      def loading(load)
        return yield unless (following = @schedule.delete(load.feature))

        Leaks.attempt('comparing before a file loads') { compare }
        witness = Leaks.attempt('comparing before a file loads') { witness_of(load) }
        yield.tap { Leaks.attempt('comparing after a file has loaded') { loaded(load, witness, following) } }
      end

      # The Walk that is to see what this load changes, if the task needs to know.
      def witness_of(_load); end

      def loaded(load, witness, following)
        load_ahead(following)
        differences = @baseline.advance
        @baseline.grow(differences)
        return unless witness

        differences = witness.advance unless witness.equal?(@baseline)
        requirement = Requirement.new(load, differences, distance_of(load))
        @requirements << requirement unless requirement.empty?
      end

      # The victim is likely to need what the application loads, and what a test file loads at its top.
      def distance_of(load)
        request[:stretch][:kind] != 'load' && project.test_code?(load.site&.first) ? 1 : 2
      end

      def load_ahead(features)
        features.each { |feature| Leaks.attempt('loading a file ahead of its time') { require feature } }
      end

      def undo(changes)
        # One that is only partly undone has to be made again too.
        @undone = changes
        session.emit('undone', ids: changes.select(&:undo).map(&:id))
      end

      def whole_walk
        Walk.new(project, facets, Facets::OF_PROCESS, rules[:walk])
      end

      def new_baseline
        Follower.new(facets, request[:ids].grep_v(/\A\["require"/))
      end
    end
  end
end
