# frozen_string_literal: true

module Mtbisect
  # A declared test: `node` is the runner's own object, `test` the protocol's TestInfo.
  Entry = Struct.new(:node, :test, :skipped, :hooks_only, :wait_before)

  # Gives tests their ids, and finds those that a plan names. The counterpart of agents/node/core/catalogue.cts.
  class Catalogue
    attr_reader :entries

    def self.key(test)
      [test[:file], test[:name], test[:nth] || 0]
    end

    # What a test's info says of the once-per-group hooks around it. Each is a kind, a depth and a source location,
    # whose line is kept if the block accepts its file.
    def self.hook_fields(hooks)
      listed = hooks.map do |kind, depth, (file, line)|
        { kind: kind, depth: depth, line: (line if file && yield(file)) }.compact
      end
      listed.empty? ? {} : { hooks: true, groupHooks: listed }
    end

    # The entries come as declared, before any shuffle or filter, with whole files.
    def initialize(entries)
      @entries = entries
      counts = Hash.new(-1)
      entries.each do |entry|
        file = entry.test[:file]
        name = entry.test[:name].map { |title| Json.utf8(title) }
        nth = counts[[file, name]] += 1
        entry.test = entry.test.merge(name: name, nth: nth.nonzero?, index: counts[file] += 1).compact
      end
    end

    def select(steps)
      by_name = entries.to_h { |entry| [Catalogue.key(entry.test), entry] }
      steps.filter_map do |step|
        found = by_name[Catalogue.key(step)] || renamed(step)
        found && Entry.new(found.node, found.test, found.skipped, step[:hooksOnly], step[:waitBefore])
      end
    end

    private

    # A name with a time or a random value in it is new in each run; its place in the file is not.
    def renamed(step)
      @by_place ||= entries.to_h { |entry| [entry.test.values_at(:file, :index), entry] }
      placed = @by_place[step.values_at(:file, :index)]
      return unless placed && [nil, placed.test[:line]].include?(step[:line])

      Entry.new(placed.node, placed.test.merge(name: step[:name], nth: step[:nth], renamed: true).compact)
    end
  end
end
